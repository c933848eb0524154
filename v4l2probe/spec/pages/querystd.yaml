title: VIDIOC_QUERYSTD
page: v4l/vidioc-querystd
clauses:
  std.detects: >-
    QUERYSTD gives supported candidates, or none if there is no signal, and does not switch the
    standard.
untestable:
  - text: The candidates include the standard of the signal.
    why: Nothing else tells what the signal is.
