schema: 1
description: OmniVision OV2680
extends: [sensor-board, causes/no-events.yaml, causes/no-trial-interval.yaml]
modules: [{name: ov2680}]

sensor:
  driver: ov2680
  clock: 24000000
  lanes: 1
  link-frequencies: [330000000]
  constants: {0x300a: [0x26, 0x80]}
  streaming: {register: 0x0100}

known:
  - check: subdev.frame_sizes
    seen: an unknown code
    reason: &enum-frame-size ov2680_enum_frame_size() and ov2680_enum_frame_interval() do not look
      at the code.
  - {check: subdev.intervals, seen: an unknown code, reason: *enum-frame-size}
  - check: sensor.raw_colorspace
    seen: the colorspace is SRGB
    reason: ov2680_fill_format() calls the Bayer format sRGB.
  - check: power.registers_have_power.*-probe
    seen: made 1 transfers
    reason: &power-on With no reset GPIO, ov2680_power_on() writes the soft reset before it enables
      the clock.
  - {check: power.registers_have_power.*-stream, seen: "1 transfers were made", reason: *power-on}
  - check: power.removal_gives_power_back
    seen: __mutex_lock+
    intermittent: true # It needs lockdep, and comes once in a boot.
    reason: ov2680_remove() destroys the mutex that v4l2_ctrl_handler_free() then takes, so with
      lockdep it logs a WARNING.
  - check: power.removal_gives_power_back.*-idle
    seen: regulator_put
    intermittent: true # The debug kernel is one such.
    reason: ov2680_i2c_driver wraps its runtime PM callbacks in pm_sleep_ptr(), so a kernel without
      CONFIG_PM_SLEEP never switches the sensor off.
