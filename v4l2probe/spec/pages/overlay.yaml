title: VIDIOC_OVERLAY
page: v4l/vidioc-overlay
clauses:
  overlay.switches: >-
    OVERLAY starts and stops an overlay, and TRY_FMT still works while it runs. It gives EINVAL for a
    destructive overlay that has no frame buffer.
