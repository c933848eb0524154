title: Software defined radio interface
page: v4l/dev-sdr
clauses:
  sdr.format: An SDR format has a buffer size.
