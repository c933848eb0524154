schema: 1
description: GalaxyCore GC08A3
extends: sensor-board
modules: [{name: gc08a3}]

sensor:
  driver: gc08a3
  clock: 24000000
  lanes: 4
  link-frequencies: [336000000, 207000000]
  gpios: [reset]
  constants: {0x03f0: [0x08, 0xa3]}
  streaming: {register: 0x0100}
