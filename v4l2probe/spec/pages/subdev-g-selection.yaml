title: VIDIOC_SUBDEV_G_SELECTION, VIDIOC_SUBDEV_S_SELECTION
page: v4l/vidioc-subdev-g-selection
clauses:
  subdev.selection: >-
    G_SELECTION gives a rectangle within its bounds, with reserved members zero, or EINVAL for an
    unsupported target.
  subdev.selection-targets: >-
    Bounds and defaults are not empty. The default lies within the bounds, and those within the
    native size, which starts at 0,0. COMPOSE_DEFAULT and COMPOSE_PADDED give EINVAL.
  subdev.bounds-fixed:
    text: S_SELECTION refuses bounds, defaults, and the native size of a sink pad.
    convention: true
  subdev.selection-adjusted: >-
    S_SELECTION fits a rectangle within its bounds, and returns what G_SELECTION then gives. That
    rectangle can be set again unchanged.
  subdev.crop: The older G_CROP and S_CROP act on the rectangle of the crop target.
