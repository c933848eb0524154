title: VIDIOC_G_STD, VIDIOC_S_STD
page: v4l/vidioc-g-std
clauses:
  std.current: G_STD gives a standard that the current input or output supports.
  std.selects: S_STD selects any listed standard. It may refuse a set of several with EINVAL.
  std.einval: S_STD gives EINVAL for no standard or an unsupported one, and keeps the current one.
  std.enodata: >-
    On an input or output without standards, the calls about them give ENODATA, or ENOTTY if no
    connector has any.
