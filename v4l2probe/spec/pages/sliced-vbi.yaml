title: Sliced VBI data interface
page: v4l/dev-sliced-vbi
clauses:
  sliced-vbi.services: >-
    A format's service_set is the union of its lines, has no service that was not asked for, and
    line 0 has none.
  sliced-vbi.io-size: io_size has room for each line that carries a service.
  sliced-vbi.chosen-by-format: >-
    On a node that has both raw and sliced VBI, read() gives a frame of the kind that its handle
    chose with S_FMT, whichever kind an earlier handle used.
  sliced-vbi.packets: >-
    A captured frame is one or more packets, in ascending order of fields and lines. Each is empty, or
    has one service that was negotiated for its line, and a zeroed reserved member.
