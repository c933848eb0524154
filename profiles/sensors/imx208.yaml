schema: 1
description: Sony IMX208
extends: sensor-board
modules: [{name: imx208}]

sensor:
  driver: imx208
  clock: 19200000
  lanes: 2
  link-frequencies: [384000000, 96000000]
  constants: {0x0000: [0x02, 0x08]}
  streaming: {register: 0x0100}
