title: Opening and closing devices
page: v4l/open
clauses:
  open.multiple: >-
    A node can be open many times at once. Only a driver that allows no second handle at all gives
    EBUSY.
  open.not-exclusive: A handle that is merely open keeps no other from using the queue.
  open.panel: While one handle streams, another can look at the device and set its controls.
  open.owner: >-
    A handle comes to own a queue by REQBUFS, CREATE_BUFS, read() or write(). Other handles then get
    EBUSY when they allocate or free buffers, or start or stop streaming.
  open.owner-after-refusal:
    text: A handle that has buffers still owns the queue after its read() or write() was refused.
    divergence: >-
      vb2_fop_read() clears the owner whenever it has not started read() I/O. Any handle can then stop
      the stream or free the buffers, and closing any handle does both.
  open.owner-has-the-data: Only the owner of a queue can take data from it or give data to it.
  open.owner-has-the-format: While the owner streams, another handle cannot change the size of a frame.
  open.ownership-ends:
    text: Ownership lasts as long as the buffers do. STREAMOFF does not end it, and REQBUFS(0) does.
    convention: true
  open.copies-share:
    text: >-
      A descriptor that was duplicated or inherited is the same handle. It has the owner's rights,
      and closing it stops nothing.
    convention: true
untestable:
  - text: A driver should not share one stream among applications by copying it.
    why: It is advice, and the page on read() allows several readers. That check notes what happens.
  - text: A driver may recognize O_EXCL.
    why: Nothing is required either way.
