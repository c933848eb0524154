title: VIDIOC_G_ENC_INDEX
page: v4l/vidioc-g-enc-index
clauses:
  encoder-cmd.idle-index: >-
    While nothing is being encoded, G_ENC_INDEX is either absent, or gives no entries and a capacity
    that is not zero.
  enc-index.entries: >-
    While a stream is read, G_ENC_INDEX gives each picture once, in order of offset, with a length, a
    33-bit time, a defined type and zero reserved members. It gives no more than its capacity.
  enc-index.restarts: When the encoder stops, the index is emptied and offsets start again from zero.
untestable:
  - text: An entry's offset, length, time and type are those of the picture in the stream.
    why: They are defined only for MPEG-2 streams, which are not parsed here.
