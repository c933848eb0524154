schema: 1
description: OmniVision OV8856
extends: sensor-board
modules: [{name: ov8856}]

sensor:
  driver: ov8856
  clock: 19200000
  lanes: 4
  link-frequencies: [360000000, 180000000]
  constants: {0x300a: [0x00, 0x88, 0x5a]}
  streaming: {register: 0x0100}
