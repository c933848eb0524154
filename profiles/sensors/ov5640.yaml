schema: 1
description: OmniVision OV5640
extends: sensor-board
modules: [{name: ov5640}]

sensor:
  driver: ov5640
  clock: 24000000
  lanes: 2
  link-frequencies: [
    96000000, 192000000, 248000000, 288000000, 296000000, 336000000, 384000000, 496000000,
    576000000, 592000000, 672000000, 744000000, 768000000, 888000000, 992000000,
  ]
  constants: {0x300a: [0x56, 0x40]}
  streaming: {register: 0x4202, mask: 0x0f, value: 0}
