title: VIDIOC_ENUM_DV_TIMINGS
page: v4l/vidioc-enum-dv-timings
clauses:
  dv-timings.enumerates: >-
    Supported timings are listed from index 0 until EINVAL. Each is well formed and within the
    capabilities, and its reserved members are zero.
