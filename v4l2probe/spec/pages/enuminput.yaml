title: VIDIOC_ENUMINPUT
page: v4l/vidioc-enuminput
clauses:
  input.enumerates: >-
    A video or VBI capture node lists at least one input, from index 0 until EINVAL. Each has a
    name, and its reserved members are zero.
  input.described: >-
    An input has a defined type and defined capabilities. It names standards if, and only if, it
    claims that one can be set.
  input.references: >-
    The audio inputs and the tuner that an input names exist, and the node claims them.
  input.status: The status of the current input holds only defined flags.
untestable:
  - text: The status flags describe the signal.
    why: Nothing else tells what the signal is.
