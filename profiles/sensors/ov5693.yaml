schema: 1
description: OmniVision OV5693
extends: sensor-board
modules: [{name: ov5693}]

sensor:
  driver: ov5693
  clock: 19200000
  lanes: 2
  link-frequencies: [419200000]
  constants: {0x300a: [0x56, 0x90]}
  streaming: {register: 0x0100}
