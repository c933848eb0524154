schema: 1
description: OmniVision OV13858
extends: [sensor-board, causes/no-selection.yaml, causes/late-runtime-pm.yaml]
modules: [{name: ov13858}]

sensor:
  driver: ov13858
  clock: 19200000
  lanes: 4
  link-frequencies: [540000000, 270000000]
  constants: {0x300a: [0x00, 0xd8, 0x55]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &update-pad-format ov13858_update_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *update-pad-format}
  - check: subdev.trial_ignores_the_active_format
    seen: on a new handle's trial the format
    reason: ov13858_open() gives a new handle the size of the active mode.
  - check: sensor.limits_do_not_depend_on_the_last_mode
    seen: EXPOSURE is
    reason: ov13858_set_pad_format() leaves EXPOSURE's limit to the handler of VBLANK, which is not
      called if the new mode has the blanking of the old.
