schema: 1
description: SK hynix HI847
extends:
  - sensor-board
  - causes/no-events.yaml
  - causes/no-mounting.yaml
  - causes/no-selection.yaml
  - causes/late-runtime-pm.yaml
modules: [{name: hi847}]

sensor:
  driver: hi847
  clock: 19200000
  lanes: 4
  link-frequencies: [400000000, 200000000]
  constants: {0x0716: [0x08, 0x47]}
  streaming: {register: 0x0b00}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &assign-pad-format hi847_assign_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *assign-pad-format}
  - check: ext-ctrls.all_values_come_in_one_call
    seen: "is -2436, outside"
    reason: &init-controls The line length in supported_modes, 828, is less than the width.
      hi847_init_controls() and hi847_set_format() subtract the width from it for HBLANK, the former
      without a sign.
  - check: ext-ctrls.defaults_can_only_be_read
    seen: "4294964860 and -2436"
    reason: *init-controls
  - {check: sensor.timing_in_every_mode, seen: HBLANK can be negative, reason: *init-controls}
  - check: sensor.limits_do_not_depend_on_the_last_mode
    seen: EXPOSURE is
    reason: hi847_set_format() leaves EXPOSURE's limit to the handler of VBLANK, which is not called
      if the new mode has the blanking of the old.
  - check: sensor.controls_are_written_both_ways
    seen: "TEST_PATTERN: raising it"
    reason: hi847_test_pattern() only ever sets bits, so a pattern cannot be switched off.
  - check: sensor.bus_error_in_control
    seen: "Flip: S_CTRL succeeds"
    reason: hi847_set_ctrl() drops the results of hi847_set_ctrl_hflip() and hi847_set_ctrl_vflip().
