title: VIDIOC_STREAMON, VIDIOC_STREAMOFF
page: v4l/vidioc-streamon
clauses:
  streamon.starts: After STREAMON, queued buffers are filled or consumed, and can be dequeued.
  streamon.capture-idle: Before STREAMON, no capture buffer is completed or written to.
  streamon.output-idle: Before STREAMON, no output buffer is consumed and no signal is produced.
  streamon.output-queued: On an output, STREAMON succeeds once a buffer is queued (stated by older editions).
  streamon.m2m-needs-both: >-
    A memory-to-memory device does nothing with one queue started, and runs with both, started in
    either order. A stateful decoder may parse its input with only OUTPUT started.
  streamon.failure-keeps-buffers: >-
    When STREAMON fails, queued buffers stay queued, the stream stays stopped, and a later STREAMON
    uses them.
  streamon.repeat: While streaming, STREAMON returns 0 and changes nothing.
  streamon.einval-type: STREAMON gives EINVAL for a buffer type that the node does not support.
  streamon.einval-no-buffers: STREAMON gives EINVAL when no buffers are allocated.
  streamon.einval-output-empty:
    text: STREAMON gives EINVAL on an output with nothing queued.
    divergence: videobuf2 returns 0, and starts when enough buffers have been queued.
  streamon.epipe: STREAMON gives EPIPE when the pad formats of the pipeline disagree.
  streamon.enolink: STREAMON gives ENOLINK when a pad flagged MUST_CONNECT has no enabled link.
  streamon.timestamps: >-
    Buffer timestamps can be used to synchronize: they are on the clock that the flags name, and in
    order.
  streamoff.stops-dma: Once STREAMOFF has returned, nothing writes to the buffers.
  streamoff.unlocks-userptr:
    text: STREAMOFF unlocks user-pointer memory.
    divergence: videobuf2 keeps the pages pinned until the buffers are freed with REQBUFS.
  streamoff.empties-queues: >-
    STREAMOFF removes every buffer from the incoming and the outgoing queue. Frames not yet dequeued
    or sent are gone for good.
  streamoff.restartable: >-
    After STREAMOFF the state is as after REQBUFS, and streaming restarts without allocating again.
  streamoff.unstarted: With no STREAMON before it, STREAMOFF still takes queued buffers off the queue.
  streamoff.repeat: When already stopped, STREAMOFF returns 0, and still takes queued buffers off the queue.
  streamoff.einval-type: STREAMOFF gives EINVAL for a buffer type that the node does not support.
  stream.type-selects-queue: >-
    The argument of STREAMON and STREAMOFF is the type given to REQBUFS, and only that queue is
    affected.
  stream.generic-errors: >-
    STREAMON and STREAMOFF give EFAULT for a bad pointer, and ENOTTY on a node without streaming.
untestable:
  - text: Streaming has no exact moment at which it starts or stops.
    why: It warns applications, and asks nothing of a driver.
