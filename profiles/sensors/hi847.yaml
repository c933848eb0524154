schema: 1
description: SK hynix HI847
extends: sensor-board
modules: [{name: hi847}]

sensor:
  driver: hi847
  clock: 19200000
  lanes: 4
  link-frequencies: [400000000, 200000000]
  constants: {0x0716: [0x08, 0x47]}
  streaming: {register: 0x0b00}
