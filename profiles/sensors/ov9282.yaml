schema: 1
description: OmniVision OV9282
extends: sensor-board
modules: [{name: ov9282}]

sensor:
  driver: ov9282
  clock: 24000000
  lanes: 2
  link-frequencies: [400000000]
  constants: {0x300a: [0x92, 0x81]}
  streaming: {register: 0x0100}
