title: VIDIOC_ENUMSTD
page: v4l/vidioc-enumstd
clauses:
  std.enumerates: >-
    An analogue input or output lists its standards from index 0 until EINVAL. Each has a name, a
    unique id that the connector supports, the right lines and frame period, and zero reserved
    members. A sub-device need not list any.
