title: munmap()
page: v4l/func-munmap
clauses:
  munmap.unmaps: munmap() undoes a mapping. After a buffer's last one, it is no longer flagged MAPPED.
untestable:
  - text: munmap() gives EINVAL for a wrong address or length.
    why: The kernel answers, and the driver is never asked.
