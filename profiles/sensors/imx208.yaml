schema: 1
description: Sony IMX208
extends:
  - sensor-board
  - causes/no-events.yaml
  - causes/no-mounting.yaml
  - causes/no-selection.yaml
  - causes/late-runtime-pm.yaml
modules: [{name: imx208}]

sensor:
  driver: imx208
  clock: 19200000
  lanes: 2
  link-frequencies: [384000000, 96000000]
  constants: {0x0000: [0x02, 0x08]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &mode-to-pad-format imx208_mode_to_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *mode-to-pad-format}
  - check: libcamera.exposure_follows_the_frame
    seen: EXPOSURE goes up to 1130
    reason: Neither imx208_set_ctrl() nor imx208_set_pad_format() changes EXPOSURE's limit.
  - check: sensor.flip_shows_in_lists_and_trials
    seen: a new handle has SRGGB10
    reason: imx208_open() gives a new handle the unflipped code, whatever the flips are.
