schema: 1
description: Sony IMX296
extends: [sensor-board, causes/no-events.yaml]
modules: [{name: imx296}]

sensor:
  driver: imx296
  clock: 37125000
  lanes: 1
  constants: {0x3148: [0x00, 0x4a]}
  streaming: {register: 0x3000, value: 0}

known:
  - check: libcamera.exposure_follows_the_frame
    seen: EXPOSURE goes up to 1048575
    reason: imx296_ctrls_init() gives EXPOSURE a fixed limit, and imx296_s_ctrl() cuts the value
      down to the frame instead.
