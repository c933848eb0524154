title: Stateful decoders
page: v4l/dev-decoder
clauses:
  decoder.finds-format: >-
    With only the output queue streaming, the decoder finds the resolution in the stream and sends a
    source change event. From then on the capture format and the compose rectangle describe the
    stream.
  decoder.raw-formats: >-
    Once the headers are parsed, the capture queue lists only formats into which that stream can be
    decoded.
  decoder.every-format: >-
    A stateful or stateless decoder takes a valid stream in each coded format that it lists, and
    gives every frame, in order and with no error flag.
  decoder.exact-pictures:
    text: >-
      Where the standard of a coded format fixes every sample, the capture buffers hold those
      samples, laid out as the capture format says.
    convention: true
  decoder.bytestream: >-
    If a format is flagged CONTINUOUS_BYTESTREAM, its stream may be cut into buffers anywhere, and
    gives the same pictures.
  decoder.commit: While either queue has buffers, a change of the output format gives EBUSY.
  decoder.drain: >-
    After STOP, every frame queued before it is decoded and every output buffer comes back. The
    final capture buffer is flagged LAST, DQBUF then gives EPIPE, and a subscriber gets the
    end-of-stream event.
  decoder.drain-needs-streaming: Before the queues stream, STOP succeeds and starts no drain.
  decoder.drain-aborted: During a drain, STREAMOFF on the capture queue cancels it and returns the buffers.
  decoder.stopped: >-
    After a drain, output buffers are taken but not decoded, until START or a restart of either
    queue.
  decoder.seek: >-
    After a restart of the output queue, every frame from the resume point on is decoded, and comes
    after any that remain from before.
  decoder.seek-anywhere: A seek to a frame that is no resume point is not fatal, and decoding goes on at the next one.
  decoder.resolution-change: >-
    At a change of resolution the decoder sends a source change event, gives every earlier frame,
    flags a buffer LAST and stops. A restart of the capture queue, or START, resumes it, and no
    frame is lost.
untestable:
  - text: A failed decoding flags its buffers as errors, and a fatal one gives EIO from then on.
    why: A decoder may conceal any damage that an application can do to a stream.
  - text: An end-of-stream mark in the stream starts a drain.
    why: The page does not say which marks count, and most formats have none.
  - text: A capture buffer may still be read as a reference after it has been dequeued.
    why: It warns applications, and asks nothing of a driver.
