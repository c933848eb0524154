schema: 1
description: Our own sensor driver, in tests/sensor
extends: sensor-board

sensor:
  driver: acme-sensor
  compatible: acme,sensor-b
  link-frequencies: [200000000]
  gpios: [reset]
  properties: {"acme,variant": 1}
  constants: {0x300a: 0xb2}
  streaming: {register: 0x0100}
