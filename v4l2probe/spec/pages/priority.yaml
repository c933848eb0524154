title: VIDIOC_G_PRIORITY, VIDIOC_S_PRIORITY
page: v4l/vidioc-g-priority
clauses:
  priority.default: A new handle has the priority INTERACTIVE.
  priority.reported: >-
    G_PRIORITY gives the priority that was requested, until it is changed or its handle closes.
  priority.einval: S_PRIORITY gives EINVAL for a value that is no priority.
  priority.one-recorder: >-
    While one handle has the priority RECORD, S_PRIORITY gives EBUSY to the others.
  priority.blocks-changes: >-
    Calls that change the device give EBUSY for as long as another handle has a higher priority.
