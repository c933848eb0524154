schema: 1
description: OmniVision OV2685
extends: [sensor-board, causes/no-events.yaml, causes/late-runtime-pm.yaml]
modules: [{name: ov2685}]

sensor:
  driver: ov2685
  clock: 24000000
  lanes: 1
  link-frequencies: [330000000]
  constants: {0x300a: [0x26, 0x85]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &fill-fmt ov2685_fill_fmt() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *fill-fmt}
  - check: subdev.bounds_cannot_be_set
    seen: "succeeded; expected an error"
    reason: ov2685_pad_ops has ov2685_get_selection() as its set_selection too.
  - check: subdev.frame_sizes
    seen: an unknown code
    reason: ov2685_enum_frame_sizes() does not look at the code.
  - check: subdev.selection
    seen: "TRY, CROP: CROP is the empty rectangle"
    reason: &open ov2685_open() leaves the trial crop rectangle empty, and nothing sets it later.
  - {check: subdev.selection_is_adjusted, seen: the empty rectangle, reason: *open}
  - {check: subdev.trial_is_adjusted_as_active, seen: "CROP of pad 0 is (0,0)/0x0", reason: *open}
