schema: 1
description: Sony IMX355
extends: [sensor-board, causes/no-selection.yaml]
modules: [{name: imx355}]

sensor:
  driver: imx355
  clock: 19200000
  lanes: 4
  link-frequencies: [360000000]
  constants: {0x0016: [0x03, 0x55]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &update-pad-format imx355_update_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *update-pad-format}
  - check: subdev.trial_ignores_the_active_format
    seen: on a new handle's trial the format
    reason: imx355_open() gives a new handle the size of the active mode.
  - check: sensor.limits_do_not_depend_on_the_last_mode
    seen: EXPOSURE is
    reason: imx355_set_pad_format() leaves EXPOSURE's limit to the handler of VBLANK, which is not
      called if the new mode has the blanking of the old.
