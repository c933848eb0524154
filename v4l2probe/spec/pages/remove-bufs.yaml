title: VIDIOC_REMOVE_BUFS
page: v4l/vidioc-remove-bufs
clauses:
  remove-bufs.capability: >-
    REMOVE_BUFS is there exactly when SUPPORTS_REMOVE_BUFS is set, and then so is CREATE_BUFS.
  remove-bufs.removes: >-
    REMOVE_BUFS removes `count` buffers from `index` on and no others, and zeroes `reserved`. With a
    count of 0 it ignores `index` and does nothing.
  remove-bufs.einval: >-
    REMOVE_BUFS gives EINVAL, and frees nothing, for a wrong type or a range in which a buffer is
    missing.
  remove-bufs.ebusy: >-
    REMOVE_BUFS gives EBUSY, and frees nothing, if a buffer in the range is not dequeued or file I/O
    is in progress.
