title: VIDIOC_QUERYBUF
page: v4l/vidioc-querybuf
clauses:
  querybuf.describes: >-
    QUERYBUF returns the I/O method, the number of planes and, for MMAP, the offset and length of
    each, which is enough for the format.
  querybuf.state: >-
    The flags from QUERYBUF say where a buffer is. It is dequeued at first, QUEUED after QBUF, DONE
    once finished, and dequeued again after DQBUF.
  querybuf.einval: QUERYBUF gives EINVAL for an unsupported type, or an index that is out of bounds.
