title: VIDIOC_DV_TIMINGS_CAP
page: v4l/vidioc-dv-timings-cap
clauses:
  dv-timings.capabilities: >-
    A digital input or output gives limits that are in order, claims progressive or interlaced
    video, and zeroes the reserved members.
