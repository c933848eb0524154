title: VIDIOC_ENUM_FRAMEINTERVALS
page: v4l/vidioc-enum-frameintervals
clauses:
  frameintervals.complete: >-
    The list has every interval that the device has at a size, so the one that holds after S_FMT is in it.
  frameintervals.enumerates: >-
    A format and size have discrete intervals from index 0 on, or one range at index 0. Every later
    index gives EINVAL.
  frameintervals.values: >-
    Intervals are positive fractions, a range runs upwards, a continuous one has a step of 1, and
    the reserved array is zeroed.
  frameintervals.einval:
    text: ENUM_FRAMEINTERVALS gives EINVAL for a format or size that the node does not have.
    convention: true
