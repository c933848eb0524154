title: Raw VBI data interface
page: v4l/dev-raw-vbi
clauses:
  vbi.sampling: A raw VBI format has a sampling rate, a line length and a sample format.
  vbi.lines: >-
    A raw VBI format has at least one line, and the lines of each field lie in that field of the
    present standard.
untestable:
  - text: The first sample lies `offset` samples after the sync pulse.
    why: It would take a signal of known timing.
