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

known:
  - check: sensor.start_writes_the_settings
    seen: "VFLIP: the same is written"
    reason: gc08a3_init_controls() clusters the flips, so gc08a3_set_ctrl() is called only for
      HFLIP, and VFLIP is never written.
