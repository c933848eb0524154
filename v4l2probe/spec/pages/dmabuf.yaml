title: Streaming I/O (DMA buffer importing)
page: v4l/dmabuf
clauses:
  dmabuf.per-qbuf: Each QBUF may pass another DMA buffer, and the frame goes to the latest one.
  dmabuf.einval: >-
    QBUF gives EINVAL for a descriptor that is no DMA buffer, and for a length that is too small for
    the format.
