schema: 1
name: vim2m
description: The kernel's virtual memory-to-memory scaler

modules:
  - name: vim2m

devices:
  - name: vim2m
    match: {driver: vim2m, role: m2m}
    expect: [streaming, mmap, userptr, dmabuf, requests]
    virtual: true
    format: {width: 64, height: 48}
    controls: {Transaction Time (msec): 4}

  - name: vim2m-media
    match: {driver: vim2m, role: media}
    virtual: true

known:
  - check: enomem.*
    seen: dma_buf_vmap+
    intermittent: true # Once in a boot.
    reason: dma_buf_vmap() has WARN_ON_ONCE for any error of the exporter. So QBUF of a DMABUF logs a
      WARNING when vb2_vmalloc_map_dmabuf() only lacks memory.
  - check: enomem.qbuf_recovers.*output-dmabuf
    seen: "0) = EINVAL; expected success"
    reason: When a DMABUF cannot be mapped, __vb2_plane_dmabuf_put() sets the plane's length to 0. On a
      single-planar output, __verify_length() compares bytesused with that, and refuses every later QBUF.
  - check: picture.encoding_is_the_reported_one
    device: vim2m
    seen: is encoded as BT.601 in limited range, but
    reason: copy_two_pixels() makes YUYV with one fixed matrix, while the capture format reports the
      colorimetry of the output format, which is Rec. 709 by default.
  - check: unplug.removal_ends_dequeue.*unbind
    device: vim2m
    seen: DQBUF was still blocked
    reason: vim2m_remove() only unregisters the node. Nothing stops the queues of the handles that
      are open, or calls vb2_queue_error() on them, so DQBUF sleeps on.
  - check: format.other_types_have_no_format
    device: vim2m
    kernels: ">6.12"
    seen: gave ENOTTY; expected EINVAL
    reason: vidioc_g_fmt_vid_cap_mplane() and its siblings return ENOTTY for the multi-planar types on
      a single-planar device.
