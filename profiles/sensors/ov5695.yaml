schema: 1
description: OmniVision OV5695
extends: sensor-board
modules: [{name: ov5695}]

sensor:
  driver: ov5695
  clock: 24000000
  lanes: 2
  link-frequencies: [420000000]
  gpios: [reset]
  constants: {0x300a: [0x00, 0x56, 0x95]}
  streaming: {register: 0x0100}
