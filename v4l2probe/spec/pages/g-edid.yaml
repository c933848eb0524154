title: VIDIOC_G_EDID, VIDIOC_S_EDID
page: v4l/vidioc-g-edid
clauses:
  edid.counts: >-
    Asked for no blocks, G_EDID succeeds and gives the number that there are, even if that is 0.
  edid.reads: >-
    G_EDID gives the blocks from start_block on, says how many if there are fewer than asked for,
    and zeroes the reserved members.
  edid.einval-pad: G_EDID gives EINVAL for an input, output or pad that does not exist.
  edid.writes: S_EDID replaces the whole EDID, and zeroes the reserved members.
  edid.erases: S_EDID with no blocks erases the EDID. Reading it then gives ENODATA.
  edid.all-or-nothing: >-
    S_EDID writes nothing if it gives EINVAL, for a wrong input or a start_block other than 0, or
    E2BIG, with the most blocks that fit.
untestable:
  - text: An erased EDID can no longer be read by the source.
    why: That takes a transmitter on the other end of the cable.
