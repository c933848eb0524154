schema: 1
description: The Hantro decoder and JPEG encoder of the Rockchip PX30
soc: hantro.dtsi
modules: [{name: hantro-vpu}]

devices:
  - name: hantro-decoder
    match: {driver: hantro-vpu, role: stateless-decoder}
    virtual: true
  - name: hantro-encoder
    match: {driver: hantro-vpu, role: encoder}
    virtual: true
    format: {width: 128, height: 96}
  - name: hantro-media
    match: {driver: hantro-vpu, role: media}
    virtual: true

known:
  - check: selection.rectangle_follows_a_scaled_image.output-mplane
    device: hantro-encoder
    seen: is not inside the image
    reason: vidioc_g_selection() in hantro_v4l2.c gives the capture format's size as the crop rectangle,
      and hantro_set_fmt_out() leaves that as it was when the image shrinks.
  - check: framesizes.sizes_are_listed.capture-mplane
    device: hantro-decoder
    seen: gave ENOTTY; expected EINVAL
    reason: &raw-sizes vidioc_enum_framesizes() in hantro_v4l2.c returns ENOTTY for raw formats, though
      it lists the sizes of coded ones.
  - check: framesizes.sizes_are_listed.output-mplane
    device: hantro-encoder
    seen: gave ENOTTY; expected EINVAL
    reason: *raw-sizes
  - check: format.setting_gives_what_was_tried.capture-mplane
    device: hantro-encoder
    seen: fmt.pix_mp.colorspace 7
    reason: hantro_set_fmt_cap() in hantro_v4l2.c resets the raw format, which copies the default
      colorspace over the one that S_FMT is about to return.
  - check: format.setting_gives_what_was_tried.output-mplane
    device: hantro-decoder
    seen: fmt.pix_mp.colorspace 7
    reason: hantro_set_fmt_out() in hantro_v4l2.c resets the raw format, which copies the default
      colorspace over the one that S_FMT is about to return.
  - check: format.awkward_request_is_adjusted
    seen: gives bytesperline 64 to compressed data
    reason: hantro_try_fmt() in hantro_v4l2.c leaves a coded format's bytesperline as it was given.
  - check: stateless.request_takes_one_buffer
    device: hantro-decoder
    seen: at v4l2_ctrl_request_complete
    reason: hantro_drv.c validates requests with vb2_request_validate(), which does not count their
      buffers. Cancelling a request that has two completes its controls twice, which logs a WARNING.
