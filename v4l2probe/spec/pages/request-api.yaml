title: The request API
page: mediactl/request-api
clauses:
  request.alloc: Each MEDIA_IOC_REQUEST_ALLOC gives the descriptor of a new request, or ENOTTY if there are none.
  request.needs-buffer: A request with no buffer is refused with ENOENT, and is left as it was.
  request.holds-back: A buffer in a request does not enter its queue until the request is queued.
  request.poll: poll() on a request gives POLLERR before it is queued, POLLPRI once it is complete, and nothing between.
  request.reinit: REINIT makes a request that is not yet queued, or is complete, as good as new.
  request.queued-is-fixed: >-
    Until a queued request is complete, it cannot be queued again, emptied or added to (EBUSY), and
    its controls cannot be read.
  request.no-mixing: >-
    A queue takes buffers either directly or in requests. The other way gives EBUSY, until
    STREAMOFF.
  request.bad-descriptor: QBUF gives EINVAL for a descriptor that is not that of a request.
  request.unsupported: On a queue that does not support requests, QBUF refuses a buffer that names one.
  request.not-for-m2m-capture:
    text: On the capture queue of a memory-to-memory device, QBUF gives EBADR for a request.
    divergence: v4l2_m2m_qbuf() gives EPERM.
  request.completes: A queued request completes, and its buffer can be dequeued by then.
  request.outlives-descriptor: A queued request is carried out even if its descriptor is closed.
  request.cancelled:
    text: STREAMOFF completes the requests whose buffers it takes back.
    convention: true
  request.controls: >-
    Controls in a request take effect when it is carried out and not before, and can be read from it
    once it is complete.
untestable:
  - text: The settings of several entities are applied together, as far as the hardware can.
    why: It asks only for a best effort.
  - text: A request is freed when its last descriptor is closed and the driver has finished with it.
    why: The kernel's memory cannot be seen from outside.
