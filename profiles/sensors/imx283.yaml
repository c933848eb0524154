schema: 1
description: Sony IMX283
extends: sensor-board
modules: [{name: imx283}]

sensor:
  driver: imx283
  clock: 24000000
  lanes: 4
  link-frequencies: [720000000]
  constants: {0x3000: [0x0b]}
  streaming: {register: 0x0100}
