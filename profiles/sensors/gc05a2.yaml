schema: 1
description: GalaxyCore GC05A2
extends: sensor-board
modules: [{name: gc05a2}]

sensor:
  driver: gc05a2
  clock: 24000000
  lanes: 2
  link-frequencies: [448000000, 224000000]
  gpios: [reset]
  constants: {0x03f0: [0x05, 0xa2]}
  streaming: {register: 0x0100}

known:
  - check: sensor.start_writes_the_settings
    seen: "VFLIP: the same is written"
    reason: gc05a2_init_controls() clusters the flips, so gc05a2_set_ctrl() is called only for
      HFLIP, and VFLIP is never written.
