schema: 1
description: Sony IMX415
extends: [sensor-board, causes/no-events.yaml]
modules: [{name: imx415}]

sensor:
  driver: imx415
  clock: 37125000
  lanes: 4
  link-frequencies: [445500000]
  constants: {0x3f12: [0x14, 0x05]}
  streaming: {register: 0x3000, value: 0}

known:
  - check: subdev.unsupported_format.huge
    seen: format.width is 4294967295
    reason: &set-format imx415_set_format() stores any width and height.
  - {check: subdev.unsupported_format.blank, seen: format.width is 0, reason: *set-format}
