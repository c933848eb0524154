title: VIDIOC_G_SLICED_VBI_CAP
page: v4l/vidioc-g-sliced-vbi-cap
clauses:
  sliced-vbi.capabilities: >-
    A sliced VBI node lists its services by line, with their union in service_set, none on line 0
    and the reserved array zeroed. An invalid type gives EINVAL.
