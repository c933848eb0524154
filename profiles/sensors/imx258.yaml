schema: 1
description: Sony IMX258
extends: [sensor-board, causes/no-events.yaml, causes/late-runtime-pm.yaml]
modules: [{name: imx258}]

sensor:
  driver: imx258
  clock: 19200000
  lanes: 4
  link-frequencies: [633600000, 320000000]
  constants: {0x0016: [0x02, 0x58]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &update-pad-format imx258_update_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *update-pad-format}
  - check: sensor.flips_default_to_off
    seen: HFLIP and VFLIP is 1
    reason: imx258_init_controls() gives both flips the default 1.
  - check: libcamera.exposure_follows_the_frame
    seen: after S_FMT a frame has
    reason: &set-pad-format imx258_set_pad_format() leaves EXPOSURE's limit to the handler of
      VBLANK, which is not called if the new mode has the blanking of the old.
  - check: sensor.limits_do_not_depend_on_the_last_mode
    seen: EXPOSURE is
    reason: *set-pad-format
  - check: "*"
    seen: imx258_get_format_code+
    intermittent: true # It needs lockdep.
    reason: imx258_open() calls imx258_get_format_code() without the mutex that this asserts, so with
      lockdep every open() logs a WARNING.
