schema: 1
description: SK hynix HI846
extends: sensor-board
modules: [{name: hi846}]

sensor:
  driver: hi846
  clock: 25000000
  lanes: 2
  link-frequencies: [80000000, 200000000]
  constants: {0x0f16: [0x46, 0x08]}
  streaming: {register: 0x0a00}
