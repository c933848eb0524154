title: Streaming I/O (User Pointers)
page: v4l/userp
clauses:
  userptr.per-qbuf: Each QBUF may pass another address, and the frame goes to the latest one.
  userptr.einval-length: QBUF gives EINVAL for user memory that is too small for the format.
  userptr.einval-address:
    text: QBUF gives EINVAL for a user pointer that is not valid.
    divergence: videobuf2 gives EFAULT.
untestable:
  - text: The driver may rearrange, swap in and unlock pages when it likes.
    why: It is transparent to the application.
