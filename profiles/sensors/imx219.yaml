schema: 1
description: Sony IMX219
extends: sensor-board
modules: [{name: imx219}]

sensor:
  driver: imx219
  clock: 24000000
  lanes: 2
  link-frequencies: [456000000]
  constants: {0x0000: [0x02, 0x19]}
  streaming: {register: 0x0100}

known:
  - check: sensor.flip_shows_in_the_format
    seen: which S_FMT makes
    reason: imx219_set_ctrl() does not update the stored bus code when a flip changes, so G_FMT
      gives the old Bayer order until the next S_FMT.
