title: VIDIOC_G_AUDOUT, VIDIOC_S_AUDOUT
page: v4l/vidioc-g-audioout
clauses:
  audout.selects: >-
    Each audio output in the current video output's audioset can be selected, and G_AUDOUT then
    describes it. The current one is always in that set.
  audout.einval: >-
    S_AUDOUT gives EINVAL for an audio output outside the current video output's audioset, and so
    does G_AUDOUT when that set is empty.
untestable:
  - text: The selected audio output carries the sound.
    why: The sound does not pass through the node.
