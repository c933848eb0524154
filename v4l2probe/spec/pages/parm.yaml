title: VIDIOC_G_PARM, VIDIOC_S_PARM
page: v4l/vidioc-g-parm
clauses:
  parm.values: >-
    Capability and mode hold only defined flags, the reserved array is zeroed, and with TIMEPERFRAME
    the interval is a positive fraction.
  parm.buffers:
    text: The number of buffers for read() is at least 1. A node without read() and write() reports none.
    convention: true
  parm.actual: >-
    The interval that is reported is the actual one, in seconds. Frames may come more slowly, as in
    low light, but not several times as fast.
  parm.claimed: A driver whose interval S_PARM can change reports TIMEPERFRAME, and one that reports it takes S_PARM.
  parm.offered:
    text: >-
      A node that lists several intervals for its present format and size has G_PARM, and reports
      TIMEPERFRAME. That leaves out a node with several queues, and one with IO_MC.
    convention: true
  parm.adjusts: S_PARM takes any interval, zero included, and returns the one that then holds.
  parm.grants-listed: An interval that is listed for the present format and size is granted.
  parm.keeps-format: Changing the interval never changes the format.
  parm.einval-type:
    text: G_PARM and S_PARM give EINVAL for a buffer type that the node does not support.
    convention: true
untestable:
  - text: High quality mode gives the best picture that the hardware can.
    why: What it does is left to the driver.
