title: VIDIOC_DECODER_CMD, VIDIOC_TRY_DECODER_CMD
page: v4l/vidioc-decoder-cmd
clauses:
  decoder-cmd.start-stop: A stateful decoder takes START and STOP, and gives back no flag that is not defined.
  decoder-cmd.refusals: >-
    An invalid command gives EINVAL. PAUSE and RESUME, where they exist, give EPERM before the
    decoder has started.
  decoder-cmd.flush: >-
    FLUSH is valid only for a stateless decoder. One that can hold capture buffers takes it, even
    while it holds none.
  decoder-cmd.try: TRY_DECODER_CMD does not carry the command out.
  decoder-cmd.ebusy: During a drain, START and STOP give EBUSY, and the drain goes on.
untestable:
  - text: Playback speed, muting, and stopping or pausing to black.
    why: They show only on the screen and speakers of a playback card.
