schema: 1
description: OmniVision OV5693
extends: [sensor-board, causes/no-events.yaml, causes/no-trial-interval.yaml]
modules: [{name: ov5693}]

sensor:
  driver: ov5693
  clock: 19200000
  lanes: 2
  link-frequencies: [419200000]
  constants: {0x300a: [0x56, 0x90]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.field is 0
    reason: &default-fmt ov5693_default_fmt has no field order or colorspace, and ov5693_set_fmt()
      sets neither.
  - {check: subdev.colorimetry, seen: format.colorspace is 0, reason: *default-fmt}
  - {check: subdev.unsupported_format, seen: format.field is 0, reason: *default-fmt}
  - check: subdev.format_sticks
    seen: "TRY: unlike what S_FMT returned"
    reason: &get-fmt ov5693_get_fmt() gives the active format for a trial too.
  - check: subdev.trial_ignores_the_active_format
    seen: on a new handle's trial the format
    reason: *get-fmt
  - check: subdev.first_trial_is_valid
    seen: "Oops: divide error"
    reason: &enum-frame-size The driver has no init_state, so a new handle's trial crop rectangle is
      empty. ov5693_enum_frame_size() lists its size, and ov5693_set_fmt() divides by it.
  - {check: subdev.frame_sizes, seen: min_width is 0, reason: *enum-frame-size}
  - check: subdev.selection
    seen: "TRY, CROP: CROP is the empty rectangle"
    reason: *enum-frame-size
  - check: subdev.selection_is_adjusted
    seen: outside its bounds
    reason: ov5693_set_selection() keeps the rectangle within the native size, and not within the
      bounds that ov5693_get_selection() gives.
  - check: power.bus_error_in_start
    seen: the clock's enable count rises
    reason: &s-stream After an error ov5693_s_stream() calls pm_runtime_put_noidle(), so the sensor
      is not suspended.
  - {check: power.bus_error_in_stop, seen: the clock's enable count rises, reason: *s-stream}
  - check: sensor.limits_follow_the_crop
    seen: BLANK is
    reason: ov5693_set_selection() changes the format's size, and updates no control.
