schema: 1
description: SK hynix HI556
extends: [sensor-board, causes/no-events.yaml, causes/no-mounting.yaml, causes/late-runtime-pm.yaml]
modules: [{name: hi556}]

sensor:
  driver: hi556
  clock: 19200000
  lanes: 2
  link-frequencies: [437000000]
  constants: {0x0f16: [0x05, 0x56]}
  streaming: {register: 0x0a00}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &assign-pad-format hi556_assign_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *assign-pad-format}
  - check: subdev.trial_is_adjusted_as_active
    seen: in the trial CROP of pad 0
    reason: hi556_set_format() does not give the trial state the crop rectangle of the mode.
  - check: power.removal_gives_power_back.*-powered
    seen: regulator_put
    reason: hi556_remove() does not power off a sensor that is active, so the clock and the
      regulator stay on.
  - check: power.removal_gives_power_back.*-idle
    seen: regulator_put
    intermittent: true # The debug kernel is one such.
    reason: hi556_i2c_driver wraps its runtime PM callbacks in pm_sleep_ptr(), so a kernel without
      CONFIG_PM_SLEEP never switches the sensor off.
