title: VIDIOC_SUBDEV_G_ROUTING, VIDIOC_SUBDEV_S_ROUTING
page: v4l/vidioc-subdev-g-routing
clauses: {}
untestable:
  - text: Routes can be read and replaced, and each stream has formats and rectangles of its own.
    why: >-
      Linux 6.1 has no streams API, and in 6.12 and 7.3 it is off unless v4l2-subdev.c is edited. No
      check could be shown to fail.
