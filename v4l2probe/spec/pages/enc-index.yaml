title: VIDIOC_G_ENC_INDEX
page: v4l/vidioc-g-enc-index
clauses:
  encoder-cmd.idle-index: >-
    While nothing is being encoded, G_ENC_INDEX is either absent, or gives no entries and a capacity
    that is not zero.
untestable:
  - text: Each entry gives the offset, length, time and type of one picture.
    why: It is defined only for MPEG-2 streams, which are not parsed here.
