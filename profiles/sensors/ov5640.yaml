schema: 1
description: OmniVision OV5640
extends: [sensor-board, causes/no-trial-interval.yaml]
modules: [{name: ov5640}]

sensor:
  driver: ov5640
  clock: 24000000
  lanes: 2
  link-frequencies: [
    96000000, 192000000, 248000000, 288000000, 296000000, 336000000, 384000000, 496000000,
    576000000, 592000000, 672000000, 744000000, 768000000, 888000000, 992000000,
  ]
  constants: {0x300a: [0x56, 0x40]}
  streaming: {register: 0x4202, mask: 0x0f, value: 0}

known:
  - check: subdev.unsupported_format.blank
    seen: format.field is 0
    reason: &try-fmt-internal ov5640_try_fmt_internal() returns the field order as it came.
  - {check: subdev.unsupported_format.field, seen: format.field is 255, reason: *try-fmt-internal}
  - check: subdev.interval_sticks
    seen: but stored
    reason: &set-fmt ov5640_set_fmt() gives a new mode its default rate, but leaves frame_interval
      as it was. ov5640_set_frame_interval() then takes that rate for no change, and does not store
      it.
  - {check: sensor.interval_agrees_with_blanking, seen: G_FRAME_INTERVAL gives, reason: *set-fmt}
  - check: subdev.frame_sizes
    seen: an unknown code
    reason: &code-to-bpp ov5640_code_to_bpp() takes an unknown code for the first format, so
      ov5640_enum_frame_size() lists sizes for it. ov5640_enum_frame_interval() does not look at the
      code.
  - {check: subdev.intervals, seen: an unknown code, reason: *code-to-bpp}
  - check: subdev.frame_sizes
    seen: "(index=4294967295"
    reason: For an 8-bit code ov5640_enum_frame_size() adds to the index before it checks it, so the
      largest indices wrap around.
  - check: subdev.trial_ignores_the_active_format
    seen: trial CROP of pad 0
    reason: ov5640_get_selection() gives the crop rectangle of the active mode for a trial too.
  - check: subdev.nothing_is_listed_twice
    seen: repeat 0.0333333 s
    reason: ov5640_enum_frame_interval() lists a rate that a size cannot reach as the highest one
      that it can, a second time.
  - check: sensor.raw_colorspace
    seen: the colorspace is SRGB
    reason: ov5640_try_fmt_internal() takes the colorspace from ov5640_csi2_formats, which has sRGB
      for the Bayer codes.
  - check: libcamera.exposure_follows_the_frame
    seen: with VBLANK 24 a frame has
    reason: ov5640_s_ctrl() gives EXPOSURE the mode's default blanking as its default. Where that
      exceeds the new limit, __v4l2_ctrl_modify_range() refuses, and the old limit stays.
  - check: sensor.bus_error_in_control
    seen: usage count rises
    reason: ov5640_g_volatile_ctrl() returns without pm_runtime_put_autosuspend() if a read fails.
