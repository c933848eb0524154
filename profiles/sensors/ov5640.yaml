schema: 1
description: OmniVision OV5640
extends: sensor-board
modules: [{name: ov5640}]

sensor:
  driver: ov5640
  clock: 24000000
  lanes: 2
  link-frequencies: [384000000]
  constants: {0x300a: [0x56, 0x40]}
  streaming: {register: 0x4202, mask: 0x0f, value: 0}
