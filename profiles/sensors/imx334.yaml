schema: 1
description: Sony IMX334
extends:
  - sensor-board
  - causes/no-events.yaml
  - causes/no-mounting.yaml
  - causes/no-selection.yaml
  - causes/late-runtime-pm.yaml
modules: [{name: imx334}]

sensor:
  driver: imx334
  clock: 24000000
  lanes: 4
  link-frequencies: [891000000, 445500000]
  constants: {0x3044: [0x1e]}
  streaming: {register: 0x3000, value: 0}

known:
  - check: subdev.trial_ignores_the_active_format
    seen: on a new handle's trial the format
    reason: imx334_init_state() gives a new handle the size of the active mode.
  - check: libcamera.exposure_follows_the_frame
    seen: after S_FMT a frame has
    reason: imx334_set_pad_format() updates the controls before it stores the new mode, so
      imx334_set_ctrl() works out EXPOSURE's limit from the height of the old one.
  - check: sensor.limits_in_every_mode
    seen: "S_CTRL(id=0x9e0901, value=45) = ERANGE"
    reason: imx334_set_ctrl() gives EXPOSURE the default 1608 whatever its limit is. In a shorter
      frame __v4l2_ctrl_modify_range() refuses that, and with it the least VBLANK.
  - check: power.registers_have_power.*-controls
    seen: while the sensor was off
    reason: &set-ctrl imx334_set_ctrl() writes the test pattern without pm_runtime_get_if_in_use(),
      and drops the results.
  - {check: sensor.bus_error_in_control, seen: "Test Pattern: S_CTRL succeeds", reason: *set-ctrl}
  - check: power.removal_gives_power_back.*-powered
    seen: the clock is still on
    reason: imx334_remove() calls pm_runtime_suspended() and ignores the answer, so an active sensor
      is not powered off.
