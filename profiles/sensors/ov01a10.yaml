schema: 1
description: OmniVision OV01A10
extends: sensor-board
modules: [{name: ov01a10}]

sensor:
  driver: ov01a10
  clock: 19200000
  lanes: 1
  link-frequencies: [400000000]
  constants: {0x300a: [0x56, 0x01, 0x41]}
  streaming: {register: 0x0100}
