title: VIDIOC_CROPCAP
page: v4l/vidioc-cropcap
clauses:
  crop.capabilities: >-
    A queue that can crop gives a pixel aspect, and bounds that hold the default and the present
    rectangle. An invalid type gives EINVAL.
