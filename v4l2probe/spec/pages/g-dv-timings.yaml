title: VIDIOC_G_DV_TIMINGS, VIDIOC_S_DV_TIMINGS
page: v4l/vidioc-g-dv-timings
clauses:
  dv-timings.current: >-
    G_DV_TIMINGS gives a size and a clock, no second field for progressive video, and zero reserved
    members.
  dv-timings.selects: S_DV_TIMINGS takes listed timings, and G_DV_TIMINGS then gives them.
  dv-timings.refuses: >-
    S_DV_TIMINGS refuses timings that are blank, of an unknown type, beyond the capabilities or too
    long for 32 bits, and keeps the current ones. The page says EINVAL; ERANGE, which most receivers
    give, is accepted too.
  dv-timings.enodata: >-
    On an input or output without DV timings, the calls about them give ENODATA, unless no connector
    has any and they are not implemented.
