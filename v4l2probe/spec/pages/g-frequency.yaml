title: VIDIOC_G_FREQUENCY, VIDIOC_S_FREQUENCY
page: v4l/vidioc-g-frequency
clauses:
  frequency.current: >-
    G_FREQUENCY gives the type and a frequency within the range, with reserved members zero, or
    EINVAL for a tuner or modulator that is not listed.
  frequency.closest: >-
    S_FREQUENCY tunes to the closest possible frequency, in any band. One outside the range gives
    the nearer end.
  frequency.einval: S_FREQUENCY gives EINVAL for a wrong index or type.
untestable:
  - text: Both calls give EBUSY during a hardware seek.
    why: A seek cannot be made to last, and a driver may make the call wait instead.
