schema: 1
description: Sony IMX319
extends: [sensor-board, causes/no-mounting.yaml, causes/no-selection.yaml]
modules: [{name: imx319}]

sensor:
  driver: imx319
  clock: 19200000
  lanes: 4
  link-frequencies: [482400000]
  constants: {0x0016: [0x03, 0x19]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &update-pad-format imx319_update_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *update-pad-format}
  - check: subdev.trial_ignores_the_active_format
    seen: on a new handle's trial the format
    reason: imx319_open() gives a new handle the size of the active mode.
