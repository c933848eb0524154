schema: 1
description: OmniVision OV2680
extends: sensor-board
modules: [{name: ov2680}]

sensor:
  driver: ov2680
  clock: 24000000
  lanes: 1
  link-frequencies: [330000000]
  constants: {0x300a: [0x26, 0x80]}
  streaming: {register: 0x0100}
