schema: 1
description: Sony IMX214
extends: sensor-board
modules: [{name: imx214}]

sensor:
  driver: imx214
  clock: 24000000
  lanes: 4
  link-frequencies: [600000000]
  gpios: [enable]
  streaming: {register: 0x0100}
