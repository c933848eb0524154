schema: 1
description: Sony IMX258
extends: sensor-board
modules: [{name: imx258}]

sensor:
  driver: imx258
  clock: 19200000
  lanes: 4
  link-frequencies: [633600000, 320000000]
  constants: {0x0016: [0x02, 0x58]}
  streaming: {register: 0x0100}
