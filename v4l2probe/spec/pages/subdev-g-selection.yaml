title: VIDIOC_SUBDEV_G_SELECTION, VIDIOC_SUBDEV_S_SELECTION
page: v4l/vidioc-subdev-g-selection
clauses:
  subdev.selection: >-
    G_SELECTION gives a rectangle within its bounds, with reserved members zero, or EINVAL for an
    unsupported target.
  subdev.selection-adjusted: >-
    S_SELECTION fits a rectangle within its bounds, and returns what G_SELECTION then gives.
  subdev.crop: The older G_CROP and S_CROP act on the rectangle of the crop target.
