title: VIDIOC_QBUF, VIDIOC_DQBUF
page: v4l/vidioc-qbuf
clauses:
  qbuf.flags: >-
    QBUF sets QUEUED and clears DONE. It sets MAPPED for a mapped buffer, and clears it for a user
    pointer or a DMA buffer.
  qbuf.einval: >-
    QBUF gives EINVAL for an unsupported type or I/O method, for an index that is out of bounds, and
    when no buffers are allocated.
  qbuf.ebadr: >-
    On a queue without requests, QBUF gives EBADR for the flag REQUEST_FD. Without that flag,
    `request_fd` is ignored.
  qbuf.twice:
    text: QBUF gives EINVAL for a buffer that is already queued, and leaves it queued.
    convention: true
  qbuf.payload-fits:
    text: QBUF gives EINVAL for an output buffer whose `bytesused` exceeds its length.
    convention: true
  qbuf.failure:
    text: A buffer that QBUF refuses stays with the application, and can be queued later.
    convention: true
  dqbuf.fills: >-
    Given only the type and I/O method, DQBUF fills in the rest. QUEUED and DONE are clear, and the
    offset, pointer or descriptor is that of the buffer.
  dqbuf.einval: DQBUF gives EINVAL for an unsupported type, and when no buffers are allocated.
  dqbuf.error-recoverable: >-
    A buffer flagged ERROR is dequeued successfully. It can be used again, and the stream goes on.
  dqbuf.eio: After an internal error, DQBUF gives EIO or a buffer flagged ERROR.
untestable:
  - text: A DMA buffer is locked for the hardware while it is queued.
    why: What an application sees of a locked buffer is undefined.
