title: VIDIOC_ENUMAUDIO
page: v4l/vidioc-enumaudio
clauses:
  audio.enumerates: >-
    A node that claims audio lists its audio inputs from index 0 until EINVAL. Each has a name and
    only defined flags, and its reserved members are zero.
