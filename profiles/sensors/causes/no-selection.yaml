schema: 1
known:
  - check: libcamera.crop_targets
    seen: "refuses CROP, CROP_BOUNDS, CROP_DEFAULT"
    reason: The driver has no get_selection in its v4l2_subdev_pad_ops.
