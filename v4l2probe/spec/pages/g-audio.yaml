title: VIDIOC_G_AUDIO, VIDIOC_S_AUDIO
page: v4l/vidioc-g-audio
clauses:
  audio.selects: >-
    Each audio input in the current video input's audioset can be selected, and G_AUDIO then
    describes it. The current one is always in that set.
  audio.einval: >-
    S_AUDIO gives EINVAL for an audio input outside the current video input's audioset, and so does
    G_AUDIO when that set is empty.
untestable:
  - text: The selected audio input carries the sound.
    why: The sound does not pass through the node.
