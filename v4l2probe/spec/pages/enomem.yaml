title: When an allocation fails
page: gen-errors
clauses:
  enomem.open:
    text: If open() gets no memory, it succeeds or is refused. The next one works.
    convention: true
  enomem.reqbufs:
    text: >-
      If REQBUFS gets no memory, exactly the buffers that it grants exist, and none if it is refused.
      The next one works.
    convention: true
  enomem.qbuf:
    text: >-
      If QBUF gets no memory, the buffer is queued, or else the call is refused and the buffer stays
      dequeued. The next one works.
    convention: true
  enomem.streamon:
    text: >-
      If STREAMON gets no memory, the stream runs, or else the call is refused and the buffers stay
      queued. The next one works.
    convention: true
  enomem.read:
    text: If the first read() gets no memory, a later one gives data.
    convention: true
  enomem.no-leak:
    text: A call in which an allocation fails loses none of the kernel's memory.
    convention: true
