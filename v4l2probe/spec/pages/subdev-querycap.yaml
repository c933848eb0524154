title: VIDIOC_SUBDEV_QUERYCAP
page: v4l/vidioc-subdev-querycap
clauses:
  subdev.querycap: >-
    Every sub-device gives a kernel version and only defined capabilities, and zeroes the reserved
    members.
  subdev.read-only: >-
    A node that claims to be read-only gives EPERM for setting an active format, rectangle or
    interval, a standard or DV timings.
