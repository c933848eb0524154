schema: 1
description: Sony IMX283, whose driver oopses with a lock held
extends: sensor-board
modules: [{name: imx283}]

sensor:
  driver: imx283
  clock: 24000000
  lanes: 4
  link-frequencies: [720000000]
  constants: {0x3000: [0x0b]}
  presets: {0x3105: [0x01]}
  streaming: {register: 0x3105, value: 0}

known:
  - check: subdev.unsupported_format.huge
    seen: "BUG: kernel NULL pointer dereference"
    reason: &set-pad-format For an unknown code get_mode_table() gives no modes, and
      imx283_set_pad_format() dereferences the NULL that v4l2_find_nearest_size() then returns.
  - check: subdev.unsupported_format.blank
    seen: "BUG: kernel NULL pointer dereference"
    reason: *set-pad-format
