title: VIDIOC_DBG_G_REGISTER, VIDIOC_DBG_S_REGISTER, VIDIOC_DBG_G_CHIP_INFO
page: v4l/vidioc-dbg-g-register
clauses:
  dbg.chip-info: >-
    DBG_G_CHIP_INFO gives a name and flags for each bridge chip and each sub-device, counted from 0.
    After the last one, and for an unknown type of match, it gives EINVAL.
  dbg.eperm: Without privilege, DBG_G_REGISTER and DBG_S_REGISTER give EPERM.
  dbg.registers: >-
    A chip's flags say whether its registers can be read and written. A read gives the register's
    size in bytes.
untestable:
  - text: A register gives and takes the chip's value.
    why: Only the chip's manual says which registers are safe to read or write.
