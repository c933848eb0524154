title: VIDIOC_S_HW_FREQ_SEEK
page: v4l/vidioc-s-hw-freq-seek
clauses:
  seek.claimed: A node claims hardware seek if, and only if, one of its tuners claims a way to seek.
  seek.searches: >-
    A seek stays in its band and, unless it wraps, does not go against its direction. One that finds
    nothing gives ENODATA and restores the frequency.
  seek.eagain: On a non-blocking handle, a seek gives EAGAIN and does not take place.
  seek.einval: >-
    A seek gives EINVAL for a wrong tuner, type or range, and for a wrap_around that the tuner
    cannot do.
untestable:
  - text: A seek stops at a station, in steps of the given spacing.
    why: Nothing else tells where the stations are.
  - text: A second seek gives EBUSY.
    why: A seek cannot be made to last.
