schema: 1
description: Sony IMX415
extends: sensor-board
modules: [{name: imx415}]

sensor:
  driver: imx415
  clock: 37125000
  lanes: 4
  link-frequencies: [445500000]
  constants: {0x3f12: [0x14, 0x05]}
  streaming: {register: 0x3000, value: 0}
