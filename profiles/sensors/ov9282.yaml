schema: 1
description: OmniVision OV9282
extends: [sensor-board, causes/late-runtime-pm.yaml]
modules: [{name: ov9282}]

sensor:
  driver: ov9282
  clock: 24000000
  lanes: 2
  link-frequencies: [400000000]
  constants: {0x300a: [0x92, 0x81]}
  streaming: {register: 0x0100}

known:
  - check: sensor.flips_default_to_off
    seen: HFLIP and VFLIP is 1
    reason: ov9282_init_controls() gives both flips the default 1.
  - check: subdev.selection
    seen: "TRY, CROP: CROP is the empty rectangle"
    reason: &init-state ov9282_init_state() and ov9282_set_pad_format() leave the trial crop
      rectangle empty.
  - check: subdev.trial_is_adjusted_as_active
    seen: "CROP of pad 0 is (0,0)/0x0"
    reason: *init-state
  - check: subdev.trial_ignores_the_active_format
    seen: has code
    reason: ov9282_init_state() gives a new handle the active code.
  - check: libcamera.exposure_follows_the_frame
    seen: after S_FMT a frame has
    reason: ov9282_update_controls() does not change EXPOSURE's limit for a new mode.
