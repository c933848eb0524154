schema: 1
known:
  - check: subdev.trial_is_answered
    seen: SUBDEV_G_FRAME_INTERVAL() gave EINVAL
    reason: The driver's get_frame_interval() refuses V4L2_SUBDEV_FORMAT_TRY, and a comment there admits it.
