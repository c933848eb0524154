schema: 1
description: GalaxyCore GC2145
extends: sensor-board
modules: [{name: gc2145}]

sensor:
  driver: gc2145
  clock: 24000000
  lanes: 2
  link-frequencies: [120000000, 192000000, 240000000]
  address-bits: 8
  page-register: 0xfe
  constants: {0xf0: [0x21, 0x45]}
  streaming: {register: 0x310, mask: 0x10, value: 0x10}
