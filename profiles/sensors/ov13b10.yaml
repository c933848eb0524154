schema: 1
description: OmniVision OV13B10
extends: sensor-board
modules: [{name: ov13b10}]

sensor:
  driver: ov13b10
  clock: 19200000
  lanes: 4
  link-frequencies: [560000000]
  constants: {0x300a: [0x56, 0x0d, 0x42]}
  streaming: {register: 0x0100}
