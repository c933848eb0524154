title: VIDIOC_SUBDEV_ENUM_MBUS_CODE
page: v4l/vidioc-subdev-enum-mbus-code
clauses:
  subdev.codes: >-
    A pad lists its bus codes from index 0 until EINVAL, each of them once, with reserved members
    zero.
