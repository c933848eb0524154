schema: 1
description: Sony IMX296
extends: sensor-board
modules: [{name: imx296}]

sensor:
  driver: imx296
  clock: 37125000
  lanes: 1
  constants: {0x3148: [0x00, 0x4a]}
  streaming: {register: 0x3000, value: 0}
