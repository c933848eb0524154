title: VIDIOC_DV_TIMINGS_CAP
page: v4l/vidioc-dv-timings-cap
clauses:
  dv-timings.capabilities: >-
    A digital input or output gives limits that are in order, claims progressive or interlaced
    video, and zeroes the reserved members.
  dv-timings.einval-pad: >-
    On a sub-device, DV_TIMINGS_CAP and ENUM_DV_TIMINGS give EINVAL for a pad that does not exist or
    has no timings.
