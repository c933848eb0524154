title: Input/Output
page: v4l/io
clauses:
  io.has-a-method: A node that exchanges data offers read() or write(), or streaming I/O.
  io.one-method: >-
    A handle uses one I/O method at a time. A driver may refuse to switch, and the method in use then
    goes on working.
  io.reopen-switches: After closing and opening again, any I/O method can be chosen.
  io.stop-ends-waits:
    text: STREAMOFF from another thread ends a DQBUF or poll() that is waiting on that queue.
    convention: true
  io.signal-ends-wait:
    text: A signal ends a waiting DQBUF with EINTR, and the stream goes on.
    convention: true
