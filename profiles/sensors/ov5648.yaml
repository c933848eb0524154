schema: 1
description: OmniVision OV5648
extends: sensor-board
modules: [{name: ov5648}]

sensor:
  driver: ov5648
  clock: 24000000
  lanes: 2
  link-frequencies: [210000000, 168000000]
  constants: {0x300a: [0x56, 0x48]}
  streaming: {register: 0x0100}
