schema: 1
description: OmniVision OV02A10
extends: sensor-board
modules: [{name: ov02a10}]

sensor:
  driver: ov02a10
  clock: 24000000
  lanes: 1
  link-frequencies: [390000000]
  address-bits: 8
  page-register: 0xfd
  gpios: [powerdown, reset]
  constants: {0x02: [0x25, 0x09]}
  streaming: {register: 0x1ac}
