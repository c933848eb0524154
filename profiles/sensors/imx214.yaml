schema: 1
description: Sony IMX214
extends: [sensor-board, causes/no-events.yaml, causes/no-trial-interval.yaml]
modules: [{name: imx214}]

sensor:
  driver: imx214
  clock: 24000000
  lanes: 4
  link-frequencies: [600000000]
  gpios: [enable]
  streaming: {register: 0x0100}

known:
  - check: subdev.intervals
    seen: "succeeded; expected EINVAL"
    reason: imx214_enum_frame_interval() replaces an unknown code or size with the nearest one.
  - check: subdev.selection
    seen: "CROP is (0,0)/"
    reason: &set-format imx214_set_format() sets only the size of the crop rectangle, which stays at
      0,0 while the bounds start at 8,8.
  - {check: sensor.rectangles_nest_in_every_mode, seen: "CROP is (0,0)/", reason: *set-format}
  - check: sensor.raw_colorspace
    seen: the colorspace is SRGB
    reason: imx214_update_pad_format() calls the Bayer format sRGB.
  - check: libcamera.mandatory_controls
    seen: "it lacks ANALOGUE_GAIN, HBLANK, VBLANK"
    reason: &ctrls-init imx214_ctrls_init() makes no control for the blanking or the gain.
  - {check: sensor.has_timing_controls, seen: "it lacks HBLANK, VBLANK", reason: *ctrls-init}
