schema: 1
description: OmniVision OV5675
extends: [sensor-board, causes/no-events.yaml, causes/late-runtime-pm.yaml]
modules: [{name: ov5675}]

sensor:
  driver: ov5675
  clock: 19200000
  lanes: 2
  link-frequencies: [450000000]
  constants: {0x300a: [0x00, 0x56, 0x75]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &update-pad-format ov5675_update_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *update-pad-format}
  - check: subdev.trial_is_answered
    seen: SUBDEV_G_SELECTION(
    reason: ov5675_get_selection() refuses V4L2_SUBDEV_FORMAT_TRY.
  - check: sensor.bus_error_in_control
    seen: "Flip: S_CTRL succeeds"
    reason: ov5675_set_ctrl() drops the results of ov5675_set_ctrl_hflip() and
      ov5675_set_ctrl_vflip().
