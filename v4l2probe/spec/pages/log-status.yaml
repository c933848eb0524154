title: VIDIOC_LOG_STATUS
page: v4l/vidioc-log-status
clauses:
  log-status.logs: Where LOG_STATUS is implemented, it succeeds and writes to the kernel log.
untestable:
  - text: What is logged is the device's present status.
    why: The text is free in form.
