title: VIDIOC_ENUM_FREQ_BANDS
page: v4l/vidioc-enum-freq-bands
clauses:
  bands.enumerates: >-
    Bands are listed from index 0 until EINVAL. Each has the tuner's unit, one modulation and zero
    reserved members, and together they span the tuner's range.
  bands.capabilities: >-
    The capabilities of a tuner or modulator with several bands are the union of theirs (stated with
    G_TUNER).
  bands.einval: ENUM_FREQ_BANDS gives EINVAL for a wrong tuner or type.
