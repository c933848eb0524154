schema: 1
name: vicodec
description: The kernel's virtual encoder, stateful decoder and stateless decoder

modules:
  - name: vicodec

# The decoders need no `bitstream`: the encoder makes their input.
devices:
  - name: vicodec-encoder
    match: {driver: vicodec, role: encoder}
    expect: [streaming, mmap, userptr, dmabuf]
    virtual: true
    format: &smallest {width: 640, height: 368}

  - name: vicodec-decoder
    match: {driver: vicodec, role: decoder}
    expect: [streaming, mmap, userptr, dmabuf]
    virtual: true
    format: *smallest

  - name: vicodec-stateless
    match: {driver: vicodec, role: stateless-decoder}
    expect: [streaming, mmap, userptr, dmabuf, requests]
    virtual: true
    format: *smallest

  - name: vicodec-media
    match: {driver: vicodec, role: media}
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
  - check: "??coder.waits_after_a_drain.start-command"
    device: vicodec-*
    seen: EPIPE
    reason: >-
      vicodec_encoder_cmd() and vicodec_decoder_cmd() clear the last-buffer state only if the context
      has stopped, and ask that after the core has already marked it as running.
  - check: "??coder.waits_after_a_drain.output-restart"
    device: vicodec-*
    seen: EPIPE
    reason: >-
      v4l2_m2m_update_stop_streaming_state() and its counterpart for starting leave the stopped state
      only when the capture queue is restarted, and vicodec adds nothing for the output queue.
  - check: decoder.no_frame_is_lost_at_a_change.smaller-same-buffers
    device: vicodec-decoder
    seen: EPIPE
    reason: >-
      vicodec_decoder_cmd() clears neither source_changed nor the last-buffer state, so only a restart
      of the capture queue resumes decoding.
  - check: decoder.buffers_lock_the_coded_format.capture*
    device: vicodec-decoder
    seen: succeeded; expected EBUSY
    reason: vidioc_s_fmt() looks for buffers only on the queue whose format is set.
  - check: m2m.capture_size_follows_output
    device: vicodec-decoder
    seen: the capture format stayed
    reason: vidioc_s_fmt_vid_out() passes the size on to the capture queue only in the encoder.
  - check: selection.rectangles_lie_within_bounds
    device: vicodec-[ds]*
    seen: COMPOSE, 1280x720 at (0, 0), is not inside
    reason: On a decoder vidioc_s_fmt() changes the coded size and leaves the visible size at its
      default, until a frame header is parsed.
  - check: selection.rectangle_follows_a_scaled_image
    device: vicodec-[ds]*
    seen: COMPOSE, 1280x720 at (0, 0), is not inside
    reason: On a decoder vidioc_s_fmt() changes the coded size and leaves the visible size at its
      default, until a frame header is parsed.
  - check: decoder.every_listed_format_is_decoded.converted
    device: vicodec-decoder
    seen: the decoder went back to another format
    reason: enum_fmt() narrows the list to the stream's sampling only while the capture queue streams,
      which is after the choice. job_ready() takes any other sampling for a change of the source.
  - check: picture.noise_survives_coding
    device: vicodec-encoder
    seen: AR24 through FWHT differs from the chart
    reason: decode_plane() copies a plane that was left uncompressed with memcpy(), and ignores the
      step between the samples of a packed or interleaved format.
  - &early-completion
    check: request.stop_completes_requests
    device: vicodec-stateless
    kernels: ">6.12"
    seen: at media_request_manual_complete
    reason: vicodec_return_bufs() calls media_request_manual_complete() before it returns the request's
      buffer. So stopping the output queue with a request pending logs a WARNING.
  # Many checks end with a request pending.
  - {<<: *early-completion, check: "*"}
