title: write()
page: v4l/func-write
clauses:
  write.takes-frames: >-
    An output that claims read/write I/O takes frame after frame through write(), with no call needed
    to start it.
  write.within-count: write() takes at most `count` bytes, and returns how many it took.
  write.zero-count:
    text: With a count of 0, write() returns 0 and has no other effect.
    divergence: videobuf2 allocates buffers and starts streaming, so that the queue is then busy.
  write.error-starts-new-frame:
    text: After an error, the next write() starts at the beginning of a frame.
    divergence: After EFAULT, videobuf2 continues in the middle of the frame.
  write.eagain: With no room, write() gives EAGAIN under O_NONBLOCK, and otherwise waits for room.
  write.ebadf: write() gives EBADF on a descriptor that is not open for writing.
  write.ebusy: >-
    A second writer gets EBUSY, unless the driver supports several write streams, in which case both
    work.
  write.efault: write() gives EFAULT for an inaccessible buffer.
  write.eintr: write() gives EINTR when a signal arrives before any data was taken.
  write.eio: write() gives EIO on a hardware fault.
  write.einval: write() gives EINVAL on a node that does not support writing.
untestable:
  - text: When data comes late the last picture is shown again, but captions and teletext are not.
    why: It shows only in the signal, which the node that is written to does not report.
