schema: 1
description: The 2D accelerator of the Rockchip RK3399
soc: rga.dtsi
modules: [{name: rockchip-rga}]

devices:
  - name: rga
    match: {driver: rockchip-rga}
    virtual: true
    format: {width: 128, height: 96}

known:
  - check: selection.awkward_rectangle_is_adjusted
    seen: gave EINVAL; expected success
    reason: &refuses vidioc_s_selection() in rga.c refuses a rectangle that is too small or leaves the
      image, and does not adjust it.
  - check: selection.constraints_are_kept.*out-of-reach
    seen: gave EINVAL; expected success or ERANGE
    reason: *refuses
  - check: selection.rectangles_lie_within_bounds.capture-mplane
    seen: G_SELECTION(type=11, target=256) succeeded
    reason: rga_get_frame() in rga.c takes every buffer type that is no output, such as SDR capture, for
      its capture queue.
