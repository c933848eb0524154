schema: 1
description: Sony IMX412
extends:
  - sensor-board
  - causes/no-events.yaml
  - causes/no-mounting.yaml
  - causes/no-selection.yaml
  - causes/late-runtime-pm.yaml
modules: [{name: imx412}]

sensor:
  driver: imx412
  clock: 24000000
  lanes: 4
  link-frequencies: [600000000]
  constants: {0x0016: [0x05, 0x77]}
  streaming: {register: 0x0100}
