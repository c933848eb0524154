schema: 1
description: onsemi AR0521
extends: sensor-board
modules: [{name: ar0521}]

sensor:
  driver: ar0521
  clock: 27000000
  lanes: 4
  link-frequencies: [184000000]
  streaming: {register: 0x301b, mask: 0x04, value: 0x04}
