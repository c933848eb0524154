title: VIDIOC_CREATE_BUFS
page: v4l/vidioc-create-bufs
clauses:
  create-bufs.adds: >-
    CREATE_BUFS adds buffers to those that exist, if any, and returns the first new index and how
    many it made. It preserves `format`, and zeroes `reserved`.
  create-bufs.usable: Buffers from CREATE_BUFS stream as those from REQBUFS do.
  create-bufs.size: A size that CREATE_BUFS accepts is the least that the new buffers have.
  create-bufs.zero-count: >-
    With a count of 0, CREATE_BUFS changes nothing, never gives EBUSY, and returns the capabilities
    and, in `index`, the number of buffers.
  create-bufs.einval: >-
    CREATE_BUFS gives EINVAL for a buffer type or an I/O method that is not valid, even with a count
    of 0.
  create-bufs.maximum: >-
    A queue has at most `max_num_buffers` buffers, or VIDEO_MAX_FRAME without SUPPORTS_MAX_NUM_BUFFERS.
untestable:
  - text: CREATE_BUFS gives ENOMEM when there is no memory for the buffers.
    why: Exhausting the machine's memory would harm whatever else runs on it.
