title: close()
page: v4l/func-close
clauses:
  close.ends-io: >-
    Closing a handle ends its I/O and frees what it held, also in mid-stream and when its process is
    killed.
  close.keeps-settings: Formats, the input or output, controls and other settings outlast close().
  close.only-its-own:
    text: Closing a handle does nothing to the stream of another.
    convention: true
  close.keeps-capabilities:
    text: Once a handle that moved data is closed, the node has the capabilities that it had before.
    convention: true
  close.no-leak:
    text: Opening, allocating, streaming and closing lose none of the kernel's memory.
    convention: true
  close.calls-leak-nothing:
    text: A call that moves no data, taken or refused, loses none of the kernel's memory.
    convention: true
untestable:
  - text: close() gives EBADF for a descriptor that is not open.
    why: No driver is called.
