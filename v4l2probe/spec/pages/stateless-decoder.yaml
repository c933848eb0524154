title: Stateless decoders
page: v4l/dev-stateless-decoder
clauses:
  stateless.needs-requests: Each output buffer is part of a request. Without one, QBUF gives EBADR.
  stateless.needs-controls: A request that lacks a required control is refused with ENOENT.
  stateless.one-buffer: A request with more than one output buffer is refused with EINVAL.
  stateless.decodes: >-
    Frames are decoded in the order of their requests and keep their timestamps, by which later
    frames refer to them.
untestable:
  - text: A capture buffer can be held for the further slices of its frame.
    why: The built-in streams give each frame in one request.
  - text: A frame whose reference had an error is flagged as an error too.
    why: A decoder may conceal any damage that an application can do to a stream.
