title: VIDIOC_DBG_G_REGISTER, VIDIOC_DBG_S_REGISTER, VIDIOC_DBG_G_CHIP_INFO
page: v4l/vidioc-dbg-g-register
clauses: {}
untestable:
  - text: Chips are listed, and only a privileged user can read and write their registers.
    why: >-
      Debian's kernels are built without CONFIG_VIDEO_ADV_DEBUG, so these calls reach no driver. No
      check could be shown to fail.
  - text: A register gives and takes the chip's value.
    why: Only the chip's manual says which registers are safe to read or write.
