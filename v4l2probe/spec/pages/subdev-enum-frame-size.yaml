title: VIDIOC_SUBDEV_ENUM_FRAME_SIZE
page: v4l/vidioc-subdev-enum-frame-size
clauses:
  subdev.frame-sizes: >-
    A pad lists ranges of sizes for a code from index 0 until EINVAL, each in order and with
    reserved members zero. An unknown code gives EINVAL.
