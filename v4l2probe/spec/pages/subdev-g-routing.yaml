title: VIDIOC_SUBDEV_G_ROUTING, VIDIOC_SUBDEV_S_ROUTING
page: v4l/vidioc-subdev-g-routing
clauses:
  routing.table: >-
    A sub-device with routes claims V4L2_SUBDEV_CAP_STREAMS. Each route leads from a sink pad to a
    source pad, and no two that are active lead to the same stream.
  routing.length: >-
    `num_routes` is the size of the table, and `len_routes` is never changed. A shorter array gets
    the first routes, and is no error. The reserved array is zeroed.
  routing.set: >-
    S_ROUTING returns the table that then holds, and changes only the one that `which` names. If it
    fails, it changes nothing.
  routing.streams: After S_ROUTING, both ends of each active route have a format.
  routing.errors: >-
    S_ROUTING gives EINVAL for a pad that does not exist or has the wrong direction, and E2BIG for
    more routes than can be handled.
untestable:
  - text: S_ROUTING resets all formats and rectangles to their defaults.
    why: The defaults of a new route are not published.
  - text: The ioctls give EINVAL for an unsupported `which`.
    why: Linux's core takes any other value than TRY for ACTIVE before a driver sees it.
