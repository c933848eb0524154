schema: 1
description: OmniVision OV08X40
extends: sensor-board
modules: [{name: ov08x40}]

sensor:
  driver: ov08x40
  clock: 19200000
  lanes: 4
  link-frequencies: [400000000]
  constants: {0x300a: [0x56, 0x08, 0x58]}
  streaming: {register: 0x0100}
