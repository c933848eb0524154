title: Streaming I/O (Memory Mapping)
page: v4l/mmap
clauses:
  dqbuf.only-queued: >-
    DQBUF returns only buffers that were queued, once for each QBUF. A dequeued buffer is out of the
    driver's reach.
  dqbuf.output-order: Output buffers are sent, and come back, in the order in which they were queued.
  dqbuf.fresh: >-
    A capture buffer is filled while it is queued, so it never holds a picture from long before its QBUF.
untestable:
  - text: Capture buffers may be filled in any order.
    why: It permits every behaviour.
