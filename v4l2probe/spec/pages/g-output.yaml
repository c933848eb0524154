title: VIDIOC_G_OUTPUT, VIDIOC_S_OUTPUT
page: v4l/vidioc-g-output
clauses:
  output.selects: >-
    G_OUTPUT gives a listed output. Every listed output can be selected, and is then the current
    one.
  output.einval-index: >-
    S_OUTPUT gives EINVAL for an output that is not listed, and keeps the current one.
