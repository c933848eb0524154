title: VIDIOC_QUERY_DV_TIMINGS
page: v4l/vidioc-query-dv-timings
clauses:
  dv-timings.detects: >-
    QUERY_DV_TIMINGS gives well-formed timings, ENOLINK, ENOLCK or ERANGE, and does not switch the
    timings.
untestable:
  - text: The timings, or the error, describe the signal.
    why: Nothing else tells what the signal is.
