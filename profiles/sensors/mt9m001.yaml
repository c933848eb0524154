schema: 1
description: onsemi MT9M001
extends: sensor-board
modules: [{name: mt9m001}]

sensor:
  driver: mt9m001
  clock: 48000000
  lanes: 0
  address-bits: 8
  value-bits: 16
  constants: {0x00: [0x84, 0x31]}
