title: 32-bit programs, with either size of time_t
clauses:
  time32.buffers:
    text: >-
      In a 32-bit program, QUERYBUF, QBUF and DQBUF give the same answers with a 32-bit `time_t` as
      with a 64-bit one.
    convention: true
  time32.events:
    text: In a 32-bit program, DQEVENT gives the same event with a 32-bit `time_t` as with a 64-bit one.
    convention: true
