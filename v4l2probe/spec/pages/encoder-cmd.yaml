title: VIDIOC_ENCODER_CMD, VIDIOC_TRY_ENCODER_CMD
page: v4l/vidioc-encoder-cmd
clauses:
  encoder-cmd.start-stop: A stateful encoder takes START and STOP, and gives back no flag that is not defined.
  encoder-cmd.reserved: The reserved array comes back as zeros.
  encoder-cmd.refusals: >-
    An invalid command gives EINVAL. PAUSE and RESUME, where they exist, give EPERM before the
    encoder has started.
  encoder-cmd.try: TRY_ENCODER_CMD does not carry the command out.
  encoder-cmd.ebusy: During a drain, START and STOP give EBUSY, and the drain goes on.
untestable:
  - text: With STOP_AT_GOP_END, encoding goes on to the end of the group of pictures.
    why: It applies only to capture cards, and shows only inside their streams.
