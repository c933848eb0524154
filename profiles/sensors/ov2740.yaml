schema: 1
description: OmniVision OV2740
extends: sensor-board
modules: [{name: ov2740}]

sensor:
  driver: ov2740
  clock: 19200000
  lanes: 2
  link-frequencies: [360000000]
  constants: {0x300a: [0x00, 0x27, 0x40]}
  streaming: {register: 0x0100}
