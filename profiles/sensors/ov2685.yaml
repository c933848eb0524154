schema: 1
description: OmniVision OV2685
extends: sensor-board
modules: [{name: ov2685}]

sensor:
  driver: ov2685
  clock: 24000000
  lanes: 1
  link-frequencies: [330000000]
  constants: {0x300a: [0x26, 0x85]}
  streaming: {register: 0x0100}
