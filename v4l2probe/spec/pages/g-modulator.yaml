title: VIDIOC_G_MODULATOR, VIDIOC_S_MODULATOR
page: v4l/vidioc-g-modulator
clauses:
  modulator.enumerates: >-
    A node that claims a modulator lists at least one, from index 0 until EINVAL. Each has a name,
    and its reserved members are zero.
  modulator.described: >-
    A modulator's type suits its node, its range is in order and in one unit, its capabilities suit
    its type, and it sends only subchannels that it is capable of.
  modulator.rds: >-
    A modulator claims RDS if, and only if, its node does, and then says how the data is passed.
    Blocks need CAP_READWRITE.
  modulator.einval-index: S_MODULATOR gives EINVAL for a modulator that is not listed.
  modulator.subchannels: >-
    S_MODULATOR takes mono, and turns on the stereo and RDS that the modulator claims. Mono and
    stereo are never on together.
untestable:
  - text: The subchannels are modulated as the flags say.
    why: That takes a receiver.
