schema: 1
description: OmniVision OV8856
extends:
  - sensor-board
  - causes/no-events.yaml
  - causes/no-mounting.yaml
  - causes/no-selection.yaml
  - causes/late-runtime-pm.yaml
modules: [{name: ov8856}]

sensor:
  driver: ov8856
  clock: 19200000
  lanes: 4
  link-frequencies: [360000000, 180000000]
  constants: {0x300a: [0x00, 0x88, 0x5a]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &update-pad-format ov8856_update_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *update-pad-format}
  - check: subdev.format_sticks
    seen: the format has code
    reason: &get-format ov8856_get_format() has ov8856_update_pad_format() choose the code from the
      one that the caller passed in, and not from the one that was set.
  - check: subdev.trial_is_adjusted_as_active
    seen: the format of pad 0 has code
    reason: *get-format
  - check: libcamera.exposure_follows_the_frame
    seen: after S_FMT a frame has
    reason: &set-format ov8856_set_format() leaves EXPOSURE's limit to the handler of VBLANK, which
      is not called if the new mode has the blanking of the old.
  - {check: sensor.limits_do_not_depend_on_the_last_mode, seen: EXPOSURE is, reason: *set-format}
  - check: power.removal_gives_power_back.*-idle
    seen: "_regulator_disable"
    reason: &remove ov8856_remove() calls ov8856_power_off() even if the sensor is suspended, so the
      regulators and the clock are disabled twice.
  - {check: "power.removal_gives_power_back.*-idle", seen: clk_core_, reason: *remove}
