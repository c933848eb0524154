title: Stateful encoders
page: v4l/dev-encoder
clauses:
  encoder.coded-size: The width and height of the capture format are the encoder's, and S_FMT ignores them.
  encoder.crop: Setting the output format resets the crop, its default and its bounds to the whole frame.
  encoder.quality: >-
    With no rate control, a picture takes more bytes at the lowest quantizer, or the highest JPEG
    quality, than at the other end of that control's range. Where a JPEG quality does not run to
    100, the two need only differ.
  encoder.key-frames:
    text: Of any GOP_SIZE frames in a row, one is a key frame.
    convention: true
  encoder.commit: While either queue has buffers, a change of the capture format gives EBUSY.
  encoder.start-keeps-buffers:
    text: >-
      With its controls at their limits an encoder either starts or refuses to, and loses no buffer
      either way.
    convention: true
  encoder.drain: >-
    After STOP, every frame queued before it is encoded and every output buffer comes back. The
    final capture buffer is flagged LAST, DQBUF then gives EPIPE, and a subscriber gets the
    end-of-stream event.
  encoder.drain-empty: >-
    With no frame to encode, STOP gives an empty buffer flagged LAST, as soon as a capture buffer is
    queued.
  encoder.drain-needs-streaming: Before the queues stream, STOP succeeds and starts no drain.
  encoder.drain-aborted: >-
    During a drain, STREAMOFF on the capture queue cancels it and returns the buffers. On the output
    queue it ends the drain, with a buffer flagged LAST.
  encoder.stopped: >-
    After a drain, output buffers are taken but not encoded, until START or a restart of either
    queue.
  encoder.reset: After a restart of the capture queue, the stream can be decoded without the old one.
untestable:
  - text: A failed encoding flags its buffers as errors, and a fatal one gives EIO from then on.
    why: An application has no sure way to make encoding fail.
  - text: The frame interval of the output queue becomes that of the coded stream.
    why: It shows only inside the stream, and not in every format.
  - text: Controls may be changed during encoding, unless they give EBUSY.
    why: Which controls can, and when they take effect, is left to the encoder.
