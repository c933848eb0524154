title: Memory-to-memory devices
page: v4l/dev-mem2mem
clauses:
  m2m.own-properties: Formats and controls belong to the handle on which they were set.
  m2m.independent: Several handles can work at once, and what one does leaves the others undisturbed.
  m2m.restart-one-queue:
    text: Either queue can be stopped and started while the other streams, and work then goes on.
    convention: true
  m2m.stop-returns-buffers:
    text: STREAMOFF in the middle of a job returns every buffer, whichever queue is stopped first.
    convention: true
  m2m.timestamps-copied:
    text: >-
      A capture buffer has exactly the timestamp of the output buffer that it came from, and is
      flagged so. The codec pages state this, and applications expect it of every such device.
    convention: true
  m2m.marks-copied:
    text: >-
      A converter's capture buffer has the timestamp source of the output buffer that it came from,
      as the page on buffers states, and no other timecode. The output buffer keeps those flags, and
      its frame type.
    convention: true
  m2m.controls-in-job:
    text: A control that is set while a frame is being processed is taken or refused, and work goes on.
    convention: true
  m2m.capture-follows-output: >-
    As the pages of the stateful encoder and decoder state, a new size on the output queue changes
    that of the capture queue at once.
untestable:
  - text: The driver reprograms the hardware when it turns to another handle.
    why: Only the outcome can be seen, which m2m.independent covers.
