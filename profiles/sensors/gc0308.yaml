schema: 1
description: GalaxyCore GC0308
extends: sensor-board
modules: [{name: gc0308}]

sensor:
  driver: gc0308
  clock: 24000000
  lanes: 0
  address-bits: 8
  page-register: 0xfe
  gpios: [powerdown, reset]
  endpoint-properties: {bus-width: 8, hsync-active: 1, vsync-active: 1}
  constants: {0x00: [0x9b]}
