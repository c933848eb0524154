schema: 1
description: Sony IMX274
extends: sensor-board
modules: [{name: imx274}]

sensor:
  driver: IMX274
  clock: 24000000
  lanes: 4
  streaming: {register: 0x3000, mask: 0x03, value: 0}
