title: VIDIOC_G_TUNER, VIDIOC_S_TUNER
page: v4l/vidioc-g-tuner
clauses:
  tuner.enumerates: >-
    A node that claims a tuner lists at least one, from index 0 until EINVAL. Each has a name, and
    its reserved members are zero.
  tuner.described: >-
    A tuner's type suits its node, its range is in order and in one unit, its capabilities suit its
    type, and it reports only subchannels that it is capable of.
  tuner.rds: >-
    A tuner claims RDS if, and only if, its node does, and then says how the data is passed. Blocks
    need CAP_READWRITE.
  tuner.einval-index: S_TUNER gives EINVAL for a tuner that is not listed.
  tuner.signal: The signal strength is between 0 and 65535.
  tuner.audio-mode: >-
    S_TUNER takes every audio mode of the tuner's type, and a stereo tuner keeps the stereo mode.
    Whatever is asked for, the resulting mode is one of that type.
untestable:
  - text: The subchannels, strength and AFC describe the signal.
    why: Nothing else tells what the signal is.
  - text: Each audio mode plays the programme that the matrix gives.
    why: The sound does not pass through the node.
