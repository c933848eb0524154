schema: 1
description: OmniVision OV13858
extends: sensor-board
modules: [{name: ov13858}]

sensor:
  driver: ov13858
  clock: 19200000
  lanes: 4
  link-frequencies: [540000000, 270000000]
  constants: {0x300a: [0x00, 0xd8, 0x55]}
  streaming: {register: 0x0100}
