schema: 1
description: Sony IMX334
extends: sensor-board
modules: [{name: imx334}]

sensor:
  driver: imx334
  clock: 24000000
  lanes: 4
  link-frequencies: [891000000, 445500000]
  constants: {0x3044: [0x1e]}
  streaming: {register: 0x3000, value: 0}
