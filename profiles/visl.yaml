schema: 1
name: visl
description: The kernel's virtual stateless decoder, which Linux has from 6.2

modules:
  - name: visl

# It draws a test pattern whatever it is fed, and `virtual` keeps that from being compared.
devices:
  - name: visl-h264
    match: &decoder {driver: visl, role: stateless-decoder}
    expect: [streaming, mmap, dmabuf, multiplanar, requests]
    virtual: true
    format: {width: 320, height: 240, pixelformat: S264}

  - name: visl-vp8
    match: *decoder
    virtual: true
    format: {width: 320, height: 240, pixelformat: VP8F}
    clauses: [stateless.*, request.*, m2m.*]

  - name: visl-media
    match: {driver: visl, role: media}
    virtual: true

known:
  - check: enomem.*
    seen: dma_buf_vmap+
    intermittent: true # Once in a boot.
    reason: dma_buf_vmap() has WARN_ON_ONCE for any error of the exporter. So QBUF of a DMABUF logs a
      WARNING when vb2_vmalloc_map_dmabuf() only lacks memory.
  - check: stateless.buffer_needs_a_request
    device: visl-*
    seen: succeeded; expected EBADR
    reason: visl_queue_init() sets supports_requests on the output queue, but not requires_requests.
  - check: format.awkward_request_is_adjusted.output*
    device: visl-*
    seen: to compressed data
    reason: visl_try_fmt_vid_out() leaves bytesperline as it was given.
  - check: format.planar_sizes_are_rounded.capture*
    device: visl-*
    seen: is granted at 321x241
    reason: visl_try_fmt_vid_cap() applies the coded format's steps, which are 1, to its 4:2:0 formats.
  - check: close.streaming_leaks_nothing
    device: visl-*
    seen: "BUG: kernel NULL pointer dereference"
    intermittent: true # Seen once, on a loaded host.
    reason: visl_release() frees the pattern generator and the controls before v4l2_m2m_ctx_release() waits
      for the running job. A close() during a job then oopses in tpg_fill_plane_buffer(), and never returns.
