schema: 1
description: SK hynix HI556
extends: sensor-board
modules: [{name: hi556}]

sensor:
  driver: hi556
  clock: 19200000
  lanes: 2
  link-frequencies: [437000000]
  constants: {0x0f16: [0x05, 0x56]}
  streaming: {register: 0x0a00}
