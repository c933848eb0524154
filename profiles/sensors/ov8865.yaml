schema: 1
description: OmniVision OV8865
extends: sensor-board
modules: [{name: ov8865}]

sensor:
  driver: ov8865
  clock: 24000000
  lanes: 4
  link-frequencies: [360000000]
  constants: {0x300a: [0x00, 0x88, 0x65]}
  streaming: {register: 0x0100}
