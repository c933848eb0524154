title: VIDIOC_ENUMOUTPUT
page: v4l/vidioc-enumoutput
clauses:
  output.enumerates: >-
    A video or VBI output node lists at least one output, from index 0 until EINVAL. Each has a
    name, and its reserved members are zero.
  output.described: >-
    An output has a defined type and defined capabilities. It names standards if, and only if, it
    claims that one can be set.
  output.references: >-
    The audio outputs and the modulator that an output names exist, and the node claims them.
