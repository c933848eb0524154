title: VIDIOC_SUBDEV_G_CLIENT_CAP, VIDIOC_SUBDEV_S_CLIENT_CAP
page: v4l/vidioc-subdev-g-client-cap
clauses:
  subdev.client-caps: >-
    Each handle has its own client capabilities, and at first none. S_CLIENT_CAP replaces them with
    those that it knows of the ones given, and returns what G_CLIENT_CAP then gives.
  subdev.client-unaware: >-
    For a handle without client capabilities, `stream` is forced to 0, and an interval's `which` to
    ACTIVE.
