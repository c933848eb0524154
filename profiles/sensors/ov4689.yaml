schema: 1
description: OmniVision OV4689
extends: sensor-board
modules: [{name: ov4689}]

sensor:
  driver: ov4689
  clock: 24000000
  lanes: 4
  link-frequencies: [504000000]
  constants: {0x300a: [0x46, 0x88]}
  streaming: {register: 0x0100}
