schema: 1
description: MediaTek's JPEG encoder and decoder
soc: mtk-jpeg.dtsi
modules: [{name: mtk-jpeg}]

devices:
  - name: mtk-jpeg-encoder
    match: {driver: mtk-jpeg-enc}
    virtual: true
    format: {width: 128, height: 96}
  - name: mtk-jpeg-decoder
    match: {driver: mtk-jpeg-dec}
    virtual: true

known:
  - check: m2m.products_carry_their_frames_timestamps
    seen: has the timestamp 0
    reason: &metadata mtk_jpeg_enc_device_run() and mtk_jpeg_dec_device_run() in mtk_jpeg_core.c do not
      call v4l2_m2m_buf_copy_metadata(), as the multi-core code does. No capture buffer gets a
      timestamp or a field.
  - check: streamon.m2m_timestamps_are_the_applications.capture-*
    seen: the timestamp 0.000000 is flagged as copied
    reason: *metadata
  - check: buffer.flags_and_field_are_valid.capture-mplane
    seen: field is 0
    reason: *metadata
  - check: format.setting_gives_what_was_tried
    seen: gives fmt.pix_mp.colorspace 8, but S_FMT gave 0
    reason: mtk_jpeg_s_fmt_mplane() in mtk_jpeg_core.c stores sRGB, but returns the colorimetry that it
      was given.
  - check: format.awkward_request_is_adjusted.output-mplane
    device: mtk-jpeg-encoder
    seen: plane_fmt[0].sizeimage is 4294705154
    reason: mtk_jpeg_try_fmt_mplane() in mtk_jpeg_core.c works out sizeimage in 32 bits, which overflow
      at the 65535x65535 that it grants.
  - check: format.planar_sizes_are_rounded.capture-mplane
    device: mtk-jpeg-decoder
    seen: expected a width that is a multiple of 2
    reason: mtk_jpeg_try_fmt_mplane() in mtk_jpeg_core.c gives round_up() a format's h_align of 5, which
      is an exponent and no power of two.
  - check: selection.awkward_rectangle_is_adjusted.output-mplane
    device: mtk-jpeg-encoder
    seen: CROP is empty
    reason: mtk_jpeg_enc_s_selection() in mtk_jpeg_core.c has no least size, and so grants 0x0.
  - check: streamon.every_buffer_is_used.output-*
    device: mtk-jpeg-decoder
    seen: buffer was finished within
    reason: &stalls If the capture queue streams when the first picture is queued, also after a seek,
      mtk_jpeg_dec_buf_queue() in mtk_jpeg_core.c reports a source change though the format is the
      same. It flags no buffer LAST, and decodes nothing until the capture queue is restarted.
  - check: streamon.m2m_waits_for_both_queues.capture-*
    device: mtk-jpeg-decoder
    seen: buffer was finished within
    reason: *stalls
