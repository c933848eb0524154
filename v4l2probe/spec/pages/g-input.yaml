title: VIDIOC_G_INPUT, VIDIOC_S_INPUT
page: v4l/vidioc-g-input
clauses:
  input.selects: >-
    G_INPUT gives a listed input. Every listed input can be selected, and is then the current one.
  input.einval-index: >-
    S_INPUT gives EINVAL for an input that is not listed, and keeps the current one.
