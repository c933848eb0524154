schema: 1
description: OmniVision OV7251
extends: sensor-board
modules: [{name: ov7251}]

sensor:
  driver: ov7251
  clock: 24000000
  lanes: 1
  link-frequencies: [240000000]
  gpios: [enable]
  constants: {0x300a: [0x77, 0x50]}
  streaming: {register: 0x0100}
