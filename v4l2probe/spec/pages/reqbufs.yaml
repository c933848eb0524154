title: VIDIOC_REQBUFS
page: v4l/vidioc-reqbufs
clauses:
  reqbufs.grants: >-
    REQBUFS returns how many buffers there now are, which may be more or fewer than were asked for.
    Another call changes their number.
  reqbufs.zero-frees: REQBUFS with a count of 0 frees every buffer.
  reqbufs.zero-stops:
    text: REQBUFS with a count of 0 stops a running stream, as STREAMOFF would.
    divergence: videobuf2 gives EBUSY, and the stream goes on.
  reqbufs.ebusy-streaming:
    text: While streaming, REQBUFS for new buffers gives EBUSY, and the stream goes on.
    convention: true
  reqbufs.einval: REQBUFS gives EINVAL for a buffer type or an I/O method that is not supported.
  reqbufs.capabilities: >-
    The driver sets `capabilities`. They name the I/O methods that REQBUFS accepts, and if they are
    0, MMAP is accepted.
  reqbufs.orphans: >-
    While a buffer is mapped or exported, REQBUFS gives EBUSY. With SUPPORTS_ORPHANED_BUFS it succeeds
    instead, and the old memory lasts for as long as it is in use.
  reqbufs.clears:
    text: REQBUFS zeroes its reserved bytes, and the memory flags that it does not honour.
    convention: true
  reqbufs.failure:
    text: A first REQBUFS that fails leaves no buffers, and a later one can succeed.
    convention: true
untestable:
  - text: Fewer buffers, or none, are granted when memory runs out.
    why: Exhausting the machine's memory would harm whatever else runs on it.
  - text: MEMORY_FLAG_NON_COHERENT asks for memory that is not coherent.
    why: The driver keeps such memory consistent, so it reads the same.
