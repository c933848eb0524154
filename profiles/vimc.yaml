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

  - name: vimc-raw
    match: {driver: vimc, entity: Raw Capture 1}
    expect: [streaming, mmap, userptr, dmabuf, media]
    virtual: true
    format: *raw
    pipeline:
      pads:
        - {entity: Sensor B, pad: 0, code: SRGGB8_1X8, width: 64, height: 48}
        - {entity: Debayer B, pad: 0, code: SRGGB8_1X8, width: 64, height: 48}

  - name: vimc-subdev
    match: {driver: vimc, role: subdev}
    virtual: true

  - name: vimc-media
    match: {driver: vimc, role: media}
    virtual: true
