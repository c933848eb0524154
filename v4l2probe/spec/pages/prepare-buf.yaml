title: VIDIOC_PREPARE_BUF
page: v4l/vidioc-prepare-buf
clauses:
  prepare-buf.prepares: >-
    PREPARE_BUF flags a buffer as PREPARED without queuing it. QBUF then takes it as usual, and the
    flag is gone when it comes back.
  prepare-buf.einval: >-
    PREPARE_BUF gives EINVAL for an unsupported type, for an index that is out of bounds, and when no
    buffers are allocated.
  prepare-buf.ebusy: PREPARE_BUF is refused while file I/O is in progress.
