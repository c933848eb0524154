title: VIDIOC_ENUMAUDOUT
page: v4l/vidioc-enumaudioout
clauses:
  audout.enumerates: >-
    A node that claims audio lists its audio outputs from index 0 until EINVAL. Each has a name and
    only defined flags, and its reserved members are zero.
