schema: 1
description: onsemi MT9M001
extends: [sensor-board, causes/no-mounting.yaml]
modules: [{name: mt9m001}]

sensor:
  driver: mt9m001
  clock: 48000000
  lanes: 0
  address-bits: 8
  value-bits: 16
  constants: {0x00: [0x84, 0x31]}

known:
  - check: subdev.selection_is_adjusted
    seen: S_SELECTION returned
    reason: mt9m001_set_selection() adjusts a copy of the rectangle, and returns the request as it
      came.
  - check: subdev.trial_is_answered
    seen: "_SELECTION("
    reason: mt9m001_get_selection() and mt9m001_set_selection() refuse V4L2_SUBDEV_FORMAT_TRY.
  - check: sensor.raw_colorspace
    seen: the colorspace is JPEG
    reason: mt9m001_get_fmt() takes the colorspace from mt9m001_monochrome_fmts, which has JPEG.
  - check: libcamera.mandatory_controls
    seen: "it lacks ANALOGUE_GAIN, HBLANK, VBLANK, PIXEL_RATE"
    reason: &probe mt9m001_probe() makes GAIN in place of ANALOGUE_GAIN, and no control for the
      blanking or the pixel rate.
  - {check: sensor.has_timing_controls, seen: "it lacks HBLANK, VBLANK, PIXEL_RATE", reason: *probe}
  - check: libcamera.crop_targets
    seen: refuses CROP_DEFAULT
    reason: mt9m001_get_selection() does not know CROP_DEFAULT.
