schema: 1
description: Sony IMX335
extends: sensor-board
modules: [{name: imx335}]

sensor:
  driver: imx335
  clock: 24000000
  lanes: 4
  link-frequencies: [594000000]
  constants: {0x3912: [0x00]}
  streaming: {register: 0x3000, value: 0}
