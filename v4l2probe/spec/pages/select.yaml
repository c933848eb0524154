title: select()
page: v4l/func-select
clauses:
  select.waits-for-buffer: While streaming, select() waits until a buffer can be dequeued.
  select.ready-when-stopped: With buffers but before STREAMON, select() returns at once and DQBUF fails.
  select.event: select() reports a pending event in `exceptfds`.
  select.starts-reading: With no buffers allocated, select() starts capturing and waits for data.
  select.starts-writing: With no buffers allocated, select() waits until a write() would not block.
  select.failed-start: When select() cannot start capturing, it returns the handle as ready.
untestable:
  - text: select() gives EBADF, EFAULT, EINTR or EINVAL for bad arguments or a signal.
    why: No driver has a part in these.
  - text: select() gives EBUSY when another handle has the stream.
    why: A driver can give select() only events, and no error number.
