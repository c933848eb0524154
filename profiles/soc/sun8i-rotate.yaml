schema: 1
description: The rotator of the Allwinner A83T and A64
soc: sun8i-rotate.dtsi
modules: [{name: sun8i-rotate}]

devices:
  - name: sun8i-rotate
    match: {driver: sun8i-rotate}
    virtual: true
    format: {width: 128, height: 96}

known:
  - check: buffer.sequence_counts_from_zero
    seen: sequence is 0
    reason: rotate_irq() in sun8i_rotate.c finishes both buffers, and nothing sets their sequence.
  - check: buffer.layout_is_held_while_streaming
    seen: but is not GRABBED
    reason: rotate_s_ctrl() in sun8i_rotate.c refuses a rotation that would change the format while there
      are capture buffers, but nothing calls v4l2_ctrl_grab().
