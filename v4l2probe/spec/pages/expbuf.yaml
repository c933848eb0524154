title: VIDIOC_EXPBUF
page: v4l/vidioc-expbuf
clauses:
  expbuf.exports: EXPBUF returns a DMA buffer that is the memory of that plane, and zeroes `reserved`.
  expbuf.flags: The new descriptor has the access mode and O_CLOEXEC as `flags` asks.
  expbuf.einval: >-
    EXPBUF gives EINVAL for a wrong type, index, plane or flag, and on a queue that is not in MMAP mode.
