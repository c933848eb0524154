title: read()
page: v4l/func-read
clauses:
  read.within-count: read() stores at most `count` bytes, and returns how many it stored.
  read.layout: The data that read() gives is laid out as the current format says.
  read.zero-count:
    text: With a count of 0, read() returns 0 and has no other effect.
    divergence: >-
      videobuf2 starts capturing, and blocks or gives EAGAIN until a frame is there. The queue is
      then busy for other handles.
  read.huge-count: With a count above SSIZE_MAX any result is allowed, but the device works afterwards.
  read.one-frame: One read() gives at most one frame, however large the count is.
  read.short: >-
    A read() of less than a frame is no error. The next one continues that frame, or starts a new
    one.
  read.blocks: By default, read() waits for data.
  read.eagain: With O_NONBLOCK and no data, read() gives EAGAIN at once.
  read.poll: For a reader, select() and poll() wait while there is no data, and wake when there is.
  read.whole-frames: read() never gives a buffer that is still being filled.
  read.discard-policy: >-
    A slow reader may lose the oldest or the newest frames, but those that it gets are whole and in
    order.
  read.buffer-count: >-
    Where G_PARM and S_PARM offer the number of read buffers, their answers agree and reading still
    works.
  read.error-starts-new-frame:
    text: After an error, the next read() starts at the beginning of a frame.
    divergence: After EFAULT, videobuf2 continues in the middle of the frame.
  read.ebadf: read() gives EBADF on a descriptor that is invalid or not open for reading.
  read.ebusy: >-
    A second reader gets EBUSY, unless the driver supports several read streams, in which case both
    work.
  read.efault: read() gives EFAULT for an inaccessible buffer.
  read.eintr: read() gives EINTR when a signal arrives before any data.
  read.eio: read() gives EIO on a hardware fault.
  read.einval: read() gives EINVAL on a node that does not support reading.
untestable:
  - text: A driver with one buffer stops capturing while that buffer is being read.
    why: Only its outcome, a whole frame, can be seen.
