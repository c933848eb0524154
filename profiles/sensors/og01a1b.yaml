schema: 1
description: OmniVision OG01A1B
extends: sensor-board
modules: [{name: og01a1b}]

sensor:
  driver: og01a1b
  clock: 19200000
  lanes: 2
  link-frequencies: [500000000]
  constants: {0x300a: [0x47, 0x01, 0x41]}
  streaming: {register: 0x0100}
