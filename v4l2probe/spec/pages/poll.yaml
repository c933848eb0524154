title: poll()
page: v4l/func-poll
clauses:
  poll.waits-for-buffer: While streaming, poll() waits until a buffer is finished, and no longer.
  poll.flags: >-
    A capture queue that is ready gives POLLIN and POLLRDNORM, and an output queue POLLOUT and
    POLLWRNORM.
  poll.ready-at-once: While a finished buffer is waiting, poll() returns at once.
  poll.error-when-stopped: With buffers but before STREAMON, poll() gives POLLERR.
  poll.capture-empty: After STREAMON and before any QBUF, poll() on a capture queue gives POLLERR.
  poll.output-empty:
    text: After STREAMON and before any QBUF, poll() on an output queue gives POLLOUT and POLLWRNORM.
    divergence: videobuf2 reports an output as ready only when a buffer can be dequeued.
  poll.event: poll() gives POLLPRI while an event is pending.
  poll.starts-reading: With no buffers allocated, poll() starts capturing and waits for data to read().
  poll.starts-writing: With no buffers allocated, poll() waits until a write() would not block.
  poll.failed-start: When poll() cannot start capturing, it gives POLLERR.
  poll.events-only: A poll() for POLLPRI alone starts no streaming.
  epoll.wakes:
    text: >-
      epoll reports a finished buffer, level- or edge-triggered, even if the handle was registered
      before streaming began or for other events.
    convention: true
untestable:
  - text: poll() gives EBADF, EFAULT, EINTR or EINVAL for bad arguments or a signal.
    why: No driver has a part in these.
  - text: poll() gives EBUSY when another handle has the stream.
    why: A driver can give poll() only events, and no error number.
