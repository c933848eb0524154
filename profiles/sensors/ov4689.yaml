schema: 1
description: OmniVision OV4689
extends: [sensor-board, causes/no-events.yaml]
modules: [{name: ov4689}]

sensor:
  driver: ov4689
  clock: 24000000
  lanes: 4
  link-frequencies: [504000000]
  constants: {0x300a: [0x46, 0x88]}
  streaming: {register: 0x0100}

known:
  - check: subdev.colorimetry
    seen: format.colorspace is 0
    reason: ov4689_fill_fmt() does not fill in the colorimetry.
  - check: subdev.trial_is_answered
    seen: SUBDEV_G_SELECTION(
    reason: ov4689_get_selection() refuses V4L2_SUBDEV_FORMAT_TRY.
