schema: 1
description: OmniVision OV13B10
extends: [sensor-board, causes/no-events.yaml, causes/no-selection.yaml]
modules: [{name: ov13b10}]

sensor:
  driver: ov13b10
  clock: 19200000
  lanes: 4
  link-frequencies: [560000000]
  constants: {0x300a: [0x56, 0x0d, 0x42]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &update-pad-format ov13b10_update_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *update-pad-format}
  - check: sensor.limits_do_not_depend_on_the_last_mode
    seen: EXPOSURE is
    reason: ov13b10_set_pad_format() leaves EXPOSURE's limit to the handler of VBLANK, which is not
      called if the new mode has the blanking of the old.
  - check: sensor.bus_error_in_control
    seen: "Flip: S_CTRL succeeds"
    reason: ov13b10_set_ctrl() drops the results of ov13b10_set_ctrl_hflip() and
      ov13b10_set_ctrl_vflip().
  - check: sensor.controls_are_written_both_ways
    seen: "FLIP: raising it"
    reason: For the value 0, ov13b10_set_ctrl_hflip() and ov13b10_set_ctrl_vflip() write back what
      they read, so a flip cannot be undone in a running stream.
  - check: power.removal_gives_power_back.*-powered
    seen: the clock is still on
    reason: ov13b10_remove() does not power off a sensor that is active.
