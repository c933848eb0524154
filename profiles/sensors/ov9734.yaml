schema: 1
description: OmniVision OV9734
extends: sensor-board
modules: [{name: ov9734}]

sensor:
  driver: ov9734
  clock: 19200000
  lanes: 1
  link-frequencies: [180000000]
  constants: {0x300a: [0x97, 0x34]}
  streaming: {register: 0x0100}
