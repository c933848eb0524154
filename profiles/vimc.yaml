schema: 1
name: vimc
description: The kernel's virtual camera pipeline, with sub-devices

modules:
  - name: vimc

devices:
  - name: vimc-scaled
    match: {driver: vimc, entity: RGB/YUV Capture}
    expect: [streaming, mmap, userptr, dmabuf, media]
    virtual: true
    format: {width: 64, height: 48, pixelformat: RGB3}
    # STREAMON validates every enabled link, even one to a capture node that is not used.
    pipeline:
      pads:
        - {entity: Sensor A, pad: 0, code: SRGGB8_1X8, width: 64, height: 48}
        - {entity: Debayer A, pad: 0, code: SRGGB8_1X8, width: 64, height: 48}
        - {entity: Scaler, pad: 0, code: RGB888_1X24, width: 64, height: 48}
        - {entity: Scaler, pad: 1, code: RGB888_1X24, width: 64, height: 48}
      nodes:
        - {entity: Raw Capture 0, format: &raw {width: 64, height: 48, pixelformat: RGGB}}
    levers:
      colour-bars:
        - {entity: Sensor A, control: Test Pattern, value: 0}
        - {entity: Sensor A, control: Show Information, value: 2}

  - name: vimc-raw
    match: {driver: vimc, entity: Raw Capture 1}
    expect: [streaming, mmap, userptr, dmabuf, media]
    virtual: true
    format: *raw
    pipeline:
      pads:
        - {entity: Sensor B, pad: 0, code: SRGGB8_1X8, width: 64, height: 48}
        - {entity: Debayer B, pad: 0, code: SRGGB8_1X8, width: 64, height: 48}
    levers:
      test-pattern:
        - {entity: Sensor B, control: Test Pattern, value: 4}
        - &no-text {entity: Sensor B, control: Show Information, value: 2}
      colour-bars: [{entity: Sensor B, control: Test Pattern, value: 0}, *no-text]

  - name: vimc-subdev
    match: {driver: vimc, role: subdev}
    virtual: true

  - name: vimc-media
    match: {driver: vimc, role: media}
    virtual: true

known:
  - check: enomem.*
    seen: dma_buf_vmap+
    intermittent: true # Once in a boot.
    reason: dma_buf_vmap() has WARN_ON_ONCE for any error of the exporter. So QBUF of a DMABUF logs a
      WARNING when vb2_vmalloc_map_dmabuf() only lacks memory.
  - check: subdev.unsupported_format.blank
    device: vimc-subdev-[sr]*
    seen: format.code is 0
    reason: vimc_pix_map_by_code() finds the code 0 in the unused slots of its table, so the sensor
      and the scaler keep it as if it were a format.
  - check: subdev.unsupported_format.field
    device: vimc-subdev-[sdr][eg]*
    seen: format.field is 255
    reason: vimc_sensor_adjust_fmt() and vimc_debayer_adjust_sink_fmt() replace V4L2_FIELD_ANY, but
      keep a value that is no field order at all.
  - check: format.awkward_request_is_adjusted
    device: vimc-*
    seen: fmt.pix.field is 10
    reason: vimc_capture_try_fmt_vid_cap() replaces only V4L2_FIELD_ANY, and accepts any other number
      as a field order.
  - check: subdev.colorimetry
    device: &sensors vimc-subdev-[sr][eg]*
    seen: format.colorspace is 0
    reason: vimc_sensor_adjust_fmt() calls vimc_colorimetry_clamp(), which replaces an undefined
      colorspace with V4L2_COLORSPACE_DEFAULT.
  - check: sensor.mounting_is_reported
    device: *sensors
    seen: lacks CAMERA_ORIENTATION
    reason: vimc_sensor_add() makes no control for the orientation.
  - check: libcamera.mandatory_controls
    device: *sensors
    seen: lacks ANALOGUE_GAIN, EXPOSURE
    reason: >-
      vimc_sensor_add() makes no control for the gain or the exposure, and in Linux 6.12 none for the
      blanking or the pixel rate.
  - check: libcamera.crop_targets
    device: *sensors
    seen: refuses CROP, CROP_BOUNDS, CROP_DEFAULT
    reason: vimc_sensor_pad_ops has no get_selection.
  - check: sensor.raw_colorspace
    device: *sensors
    seen: the colorspace is SRGB
    reason: vimc_sensor_adjust_fmt() keeps the colorspace that it is given, even for a Bayer code.
