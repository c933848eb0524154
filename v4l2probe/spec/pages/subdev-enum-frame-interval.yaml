title: VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL
page: v4l/vidioc-subdev-enum-frame-interval
clauses:
  subdev.intervals: >-
    A pad lists the intervals for a code and size from index 0 until EINVAL. None has a zero in it,
    and reserved members are zero. An unknown code, width or height gives EINVAL.
