title: Metadata interface
page: v4l/dev-meta
clauses:
  meta.format: A metadata format has a buffer size, which holds all of its lines.
  meta.lines: >-
    Width, height and bytesperline are given for line-based metadata, and are zero otherwise.
