schema: 1
description: Sony IMX355
extends: sensor-board
modules: [{name: imx355}]

sensor:
  driver: imx355
  clock: 19200000
  lanes: 4
  link-frequencies: [360000000]
  constants: {0x0016: [0x03, 0x55]}
  streaming: {register: 0x0100}
