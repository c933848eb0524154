schema: 1
description: Sony IMX319
extends: sensor-board
modules: [{name: imx319}]

sensor:
  driver: imx319
  clock: 19200000
  lanes: 4
  link-frequencies: [482400000]
  constants: {0x0016: [0x03, 0x19]}
  streaming: {register: 0x0100}
