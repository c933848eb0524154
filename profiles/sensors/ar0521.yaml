schema: 1
description: onsemi AR0521
extends:
  - sensor-board
  - causes/no-events.yaml
  - causes/no-mounting.yaml
  - causes/no-selection.yaml
  - causes/late-runtime-pm.yaml
modules: [{name: ar0521}]

sensor:
  driver: ar0521
  clock: 27000000
  lanes: 4
  link-frequencies: [184000000]
  streaming: {register: 0x301b, mask: 0x04, value: 0x04}

known:
  - check: subdev.format
    seen: "TRY: SUBDEV_G_FMT(fill=0xff, which=0, pad=0, stream=0): format.code is 0"
    reason: &get-fmt The driver has no init_state, so ar0521_get_fmt() gives a new handle a trial
      format of zeros.
  - check: subdev.colorimetry
    seen: "TRY: SUBDEV_G_FMT(): format.colorspace is 0"
    reason: *get-fmt
  - {check: subdev.first_trial_is_valid, seen: width 8 instead of 0, reason: *get-fmt}
  - check: subdev.format_sticks
    seen: gave ERANGE
    reason: &set-fmt ar0521_set_fmt() keeps EXPOSURE's default of 112 when it lowers its limit. In a
      shorter frame __v4l2_ctrl_modify_range() refuses that, so S_FMT gives ERANGE and the limit
      stays.
  - {check: subdev.trial_is_adjusted_as_active, seen: "= ERANGE", reason: *set-fmt}
  - {check: libcamera.exposure_follows_the_frame, seen: "8x8: after S_FMT", reason: *set-fmt}
  - check: sensor.raw_colorspace
    seen: the colorspace is SRGB
    reason: ar0521_adj_fmt() calls the Bayer format sRGB.
  - check: power.bus_error_in_start
    seen: usage count rises
    reason: &set-stream ar0521_set_stream() returns without pm_runtime_put() if either of its first
      two steps fails, and likewise if a write of the stop fails.
  - {check: power.bus_error_in_stop, seen: usage count rises, reason: *set-stream}
  - check: libcamera.exposure_follows_the_frame
    seen: whatever VBLANK is
    reason: ar0521_init_controls() clusters VBLANK with HBLANK, so ar0521_s_ctrl() is called only
      for HBLANK, and never updates EXPOSURE's limit.
