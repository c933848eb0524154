schema: 1
description: OmniVision OV5675
extends: sensor-board
modules: [{name: ov5675}]

sensor:
  driver: ov5675
  clock: 19200000
  lanes: 2
  link-frequencies: [450000000]
  constants: {0x300a: [0x00, 0x56, 0x75]}
  streaming: {register: 0x0100}
