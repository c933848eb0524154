title: Buffers
page: v4l/buffer
clauses:
  buffer.payload: >-
    The `bytesused` of a captured plane includes `data_offset`, fits in the plane, and covers an
    uncompressed picture.
  buffer.field: >-
    A captured buffer's `field` is the format's, and never ANY. Where fields alternate it is TOP or
    BOTTOM, and the two of a frame share a sequence number.
  buffer.sequence: The sequence number starts at zero, and counts frames.
  buffer.codec-sequence:
    text: A codec numbers its capture buffers upwards, and begins again when that queue is restarted.
    convention: true
  buffer.timestamp-flags: >-
    The flags for a timestamp's clock and source are valid, and the same throughout a stream. Only a
    memory-to-memory device copies timestamps, and an output has no start of exposure.
  buffer.frame-flags: A frame is at most one of key, P and B frame, and a timecode that is flagged is valid.
  buffer.reserved: Drivers zero the reserved members of a buffer and its planes.
  buffer.mapped-flag: MAPPED is set in a buffer that the application has mapped, and in no other.
  buffer.planes-array:
    text: A multi-planar call gives EINVAL if its array has too few elements for the planes.
    convention: true
  buffer.format-streaming: >-
    While streaming, a call that would change the size or layout of the buffers gives EBUSY.
  buffer.format-allocated: >-
    With buffers allocated, a call that makes the format larger gives EBUSY, or else QBUF gives EINVAL
    for those that are now too small. If such buffers are queued, the call gives EBUSY or ENOSPC.
  buffer.format-after-free: >-
    After STREAMOFF and REQBUFS(0) the format can be changed, new buffers suit it, and the stream can
    be started again.
  buffer.layout-flagged: A control that flips or rotates, and so changes the format, is flagged MODIFY_LAYOUT.
  buffer.layout-streaming: >-
    While streaming, a control that would change the format gives EBUSY and keeps its value, and is
    flagged GRABBED.
  buffer.layout-released: >-
    A control that was grabbed for a stream loses that flag, and can be changed, once the stream is
    stopped and its buffers are freed.
untestable:
  - text: The sequence number counts the frames that were dropped for lack of a buffer.
    why: Hardware that pauses without buffers drops none, and looks the same. A note tells what was seen.
  - text: A timestamp is taken at the end of the frame, or at the start of its exposure.
    why: That takes a reference outside the device.
  - text: NO_CACHE_INVALIDATE and NO_CACHE_CLEAN spare the driver some cache maintenance.
    why: They are hints.
