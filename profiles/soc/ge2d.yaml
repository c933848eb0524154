schema: 1
description: The 2D accelerator of the Amlogic AXG
soc: ge2d.dtsi
modules: [{name: ge2d}]

devices:
  - name: ge2d
    match: {driver: meson-ge2d}
    virtual: true
    format: {width: 128, height: 96}

known:
  - check: selection.awkward_rectangle_is_adjusted
    seen: gave EINVAL; expected success
    reason: &refuses vidioc_s_selection() in ge2d.c refuses a rectangle that leaves the image, and does
      not adjust it.
  - check: selection.constraints_are_kept.*out-of-reach
    seen: gave EINVAL; expected success or ERANGE
    reason: *refuses
  - check: format.awkward_request_is_adjusted.capture
    seen: fmt.pix.sizeimage is
    reason: vidioc_try_fmt_cap() in ge2d.c puts no limit on bytesperline, so its product with the height
      overflows, and sizeimage is too small for the picture.
  - check: format.awkward_request_is_adjusted.output
    seen: fmt.pix.width is 0
    reason: vidioc_try_fmt_out() in ge2d.c has no least width or height, and so grants 0x0.
  - check: buffer.layout_is_held_while_streaming
    seen: but is not GRABBED
    reason: ge2d_s_ctrl() in ge2d.c refuses a rotation while there are buffers, but nothing calls
      v4l2_ctrl_grab().
  - check: buffer.no_call_outgrows_the_buffers.capture
    seen: S_FMT on the other queue
    reason: vidioc_s_fmt_out() in ge2d.c gives the capture queue the new size, and looks for buffers only
      on the output queue. So a queued capture buffer can be too small for the picture.
