title: mmap()
page: v4l/func-mmap
clauses:
  mmap.maps: >-
    With the offset and length from QUERYBUF, mmap() maps that plane and no other, shared, for reading
    and writing.
  mmap.einval: mmap() gives EINVAL for too large a length or offset, and when no buffers are allocated.
  mmap.einval-far-offset:
    text: mmap() gives EINVAL for an offset that differs from a buffer's only in its highest bit.
    divergence: >-
      Where videobuf2 packs the index into the offset, as in Linux 6.12, it ignores the bits above the
      index and maps the buffer.
untestable:
  - text: mmap() gives EBADF for a bad descriptor, and EACCES for one that is not open for both directions.
    why: The kernel answers before the driver is asked.
  - text: mmap() gives ENOMEM when memory runs out.
    why: Exhausting the machine's memory would harm whatever else runs on it.
