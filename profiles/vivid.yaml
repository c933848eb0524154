schema: 1
name: vivid
description: The kernel's virtual video driver, with every kind of node

# The nodes of one instance are one piece of hardware, so several instances are checked faster.
modules:
  - name: vivid
    options:
      n_devs: 5
      multiplanar: [1, 2, 1, 1, 1]
      # Beside video: metadata; nothing; VBI capture; VBI output, SDR and radio; touch.
      node_types: ["0x60101", "0x101", "0xd", "0x1d31", "0x80001"]

devices:
  - name: vivid-webcam
    match: {driver: vivid, role: video-capture, bus_info: "platform:vivid-000"}
    expect: [streaming, read, mmap, userptr, dmabuf, media]
    virtual: true
    input: 0
    format: &small {width: 320, height: 180, pixelformat: YUYV, fps: 60}
    levers:
      <<: &injections
        fail-next-start: {control: Inject VIDIOC_STREAMON Error}
        fail-next-allocation: {control: Inject VIDIOC_REQBUFS Error}
        fail-next-enqueue: {control: Inject VIDIOC_QBUF Error}
        corrupt-next-frame: {control: Inject V4L2_BUF_FLAG_ERROR}
        starve: {control: Percentage of Dropped Buffers, value: 100}
        hardware-fault: {control: Inject Fatal Streaming Error}
        disconnect: {control: Disconnect}
      moving-rows:
        - {control: Test Pattern, value: 0}
        - {control: OSD Text Mode, value: 2}
        - {control: Horizontal Movement, value: 4}
      test-pattern: &squares [{control: Test Pattern, value: 4}, &no-text {control: OSD Text Mode, value: 2}]
      colour-bars: &bars [{control: Test Pattern, value: 0}, *no-text]

  - name: vivid-output
    match: {driver: vivid, role: video-output, bus_info: "platform:vivid-000"}
    expect: [streaming, write, mmap, userptr, dmabuf]
    virtual: true
    output: 1 # HDMI, which runs at 60 frames a second
    format: *small
    levers: *injections
    loop:
      match: {driver: vivid, role: video-capture, bus_info: "platform:vivid-000"}
      input: 3
      # The first is for Linux up to 6.10, and the second for later ones.
      controls: {Loop Video: 1, HDMI 000-0 Is Connected To: 2, OSD Text Mode: 2}

  - name: vivid-mplane-webcam
    match: {driver: vivid, role: video-capture, bus_info: "platform:vivid-001"}
    expect: [streaming, multiplanar, mmap, userptr, dmabuf]
    virtual: true
    input: 0
    format: &two-planes {width: 320, height: 180, pixelformat: NM12, fps: 60}
    levers: {<<: *injections, test-pattern: *squares, colour-bars: *bars}

  - name: vivid-mplane-output
    match: {driver: vivid, role: video-output, bus_info: "platform:vivid-001"}
    expect: [streaming, multiplanar, mmap, userptr, dmabuf]
    virtual: true
    output: 1
    format: *two-planes
    levers: *injections
    loop:
      match: {driver: vivid, role: video-capture, bus_info: "platform:vivid-001"}
      input: 3
      controls: {Loop Video: 1, HDMI 001-0 Is Connected To: 3, OSD Text Mode: 2}

  - name: vivid-vbi-capture
    match: {driver: vivid, role: vbi-capture}
    expect: [streaming, read]
    virtual: true
    input: 1 # TV
    levers: *injections

  - name: vivid-vbi-output
    match: {driver: vivid, role: vbi-output}
    expect: [streaming, write]
    virtual: true
    output: 0 # S-Video
    levers: *injections

  - name: vivid-sdr
    match: {driver: vivid, role: sdr-capture}
    expect: [streaming, read]
    virtual: true
    levers: *injections

  - name: vivid-meta-capture
    match: {driver: vivid, role: meta-capture, bus_info: "platform:vivid-000"}
    expect: [streaming, read]
    virtual: true
    input: 0
    # Metadata comes at the rate of the video.
    pipeline: {nodes: [{entity: vivid-000-vid-cap, format: *small}]}
    levers: *injections

  - name: vivid-meta-output
    match: {driver: vivid, role: meta-output}
    expect: [streaming, write]
    virtual: true
    output: 1
    levers: *injections

  - name: vivid-touch
    match: {driver: vivid, role: touch}
    expect: [streaming, read]
    virtual: true
    levers:
      fail-next-start: {control: Inject VIDIOC_STREAMON Error}
      disconnect: {control: Disconnect}

  - name: vivid-radio-receiver
    match: {driver: vivid, role: radio-receiver}
    virtual: true

  - name: vivid-radio-transmitter
    match: {driver: vivid, role: radio-transmitter}
    virtual: true

  - name: vivid-media
    match: {driver: vivid, role: media, bus_info: "platform:vivid-000"}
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
  - check: edid.count
    device: vivid-*output
    kernels: '>=6.11'
    seen: gave ENODATA; expected success
    reason: For an HDMI output that is connected to nothing, vidioc_g_edid() returns ENODATA before
      it looks whether only the number of blocks was asked for, which should be 0.
  - check: buffer.*
    device: vivid-*
    seen: two frames share the sequence number
    intermittent: true
    reason: On a busy machine, vivid_thread_vid_cap() and its siblings wake too early, because they add
      the remaining wait to the time from before they made the last frame. They number frames by the
      clock, so two then get the same number.
  - check: bands.capabilities
    device: vivid-radio-*
    seen: the bands' capabilities add up to 0x411
    reason: vivid_radio_rx_enum_freq_bands() copies a fixed table that lacks the RDS and seek capabilities
      which the tuner and the modulator report.
  - check: format.other_types_have_no_format
    device: vivid-*
    seen: gave ENOTTY; expected EINVAL
    reason: vidioc_g_fmt_vid_cap() and its siblings return ENOTTY for the single-planar type on a
      multi-planar instance, and the other way round.
  - check: format.planar_sizes_are_rounded
    device: vivid-*output
    seen: that is a multiple of 2
    reason: vivid_try_fmt_vid_out() does not round the width or height to the chroma subsampling.
  - check: format.formats_on_other_connectors
    device: vivid-*webcam
    seen: a width that is a multiple of 2
    reason: On the inputs that scale, vivid_try_fmt_vid_cap() does not round the width to the chroma
      subsampling.
  - check: format.formats_on_other_connectors
    device: vivid-*output
    seen: that is a multiple of 2
    reason: vivid_try_fmt_vid_out() does not round the width or height to the chroma subsampling.
  - check: frameintervals.earlier_interval_leaves_no_trace
    device: vivid-*webcam
    kernels: ">6.1"
    seen: is not among the
    reason: vivid_s_fmt_vid_cap() counts the intervals of the old size, not of the new one, before it
      limits the present interval to them.
  - check: parm.claims_agree
    device: vivid-*output
    seen: gave ENOTTY
    reason: vivid_vid_out_g_parm() reports TIMEPERFRAME, but vidioc_s_parm() returns ENOTTY on an output.
  - check: parm.claims_agree
    device: vivid-touch
    seen: gave ENOTTY
    reason: vivid_g_parm_tch() reports TIMEPERFRAME, but S_PARM is disabled on the touch node.
  - check: buffer.no_call_outgrows_the_buffers
    device: vivid-*output
    seen: "S_FMT of a stride on output 1"
    reason: With buffers allocated on an HDMI output, vivid_s_fmt_vid_out() does not compare bytesperline.
      It returns the new stride as granted, and keeps the old one.
  - &crop-grows
    check: selection.earlier_rectangle_leaves_no_trace
    device: vivid-*output
    seen: after COMPOSE was set to
    reason: vivid_vid_out_s_selection() enlarges the crop rectangle to what the scaler needs for the
      compose rectangle, and does not move it back inside the image.
  - {<<: *crop-grows, check: selection.rectangles_on_other_connectors}
  - &loop-overruns
    check: picture.rectangles_in_every_arrangement
    device: vivid-*output
    seen: unable to handle page fault
    intermittent: true
    reason: When its loop shrinks a 4:2:0 picture, vivid_copy_buffer() steps through the chroma plane
      too fast, and reads past the buffer. Its thread dies holding the device's lock. Only
      `--thorough --destructive` tries this.
  - {<<: *loop-overruns, seen: did not return within}
  - check: selection.bounds_in_the_buffer_are_the_image
    device: vivid-*
    seen: _BOUNDS is 16384x8640
    reason: vivid_vid_cap_g_selection() and vivid_vid_out_g_selection() give vivid_max_rect as the
      bounds, though S_SELECTION keeps the rectangle inside the format.
  - check: sliced-vbi.services_are_granted.*singly
    device: vivid-vbi-*
    seen: gives service_set 0x1, but its lines have 0x0
    reason: vivid_fill_service_lines() fills in the teletext lines only if WSS was asked for.
  - check: write.whole_frames_are_taken.output*
    device: vivid-*output
    seen: gave EINVAL
    reason: __vb2_perform_fileio sets the payload in vb2_buffer, and __fill_vb2_buffer then overwrites
      it with the 0 in vb2_v4l2_buffer. vid_out_buf_prepare refuses the frame as too small.
  - check: read.frames_have_the_size_of_the_format.capture-mplane
    device: vivid-webcam
    seen: pass no end of a frame
    reason: __vb2_perform_fileio() starts reading at a plane's data_offset and also takes that off its
      end, so each frame is that much too short. YUYV has an offset if every instance is multi-planar.
  - check: enum-fmt.other_types_have_no_list
    device: vivid-mplane-webcam
    kernels: "<6.12"
    seen: ENUM_FMT(overlay) gave ENOTTY
    reason: vidioc_enum_fmt_vid_overlay() returns ENOTTY on a multi-planar instance.
  - check: sliced-vbi.read_gives_the_chosen_kind.*switched
    device: vivid-vbi-capture
    seen: "result is"
    reason: Only vidioc_reqbufs() and vidioc_create_bufs() change the type of the queue that raw and
      sliced VBI share. vidioc_s_fmt_vbi_cap() and vidioc_s_fmt_sliced_vbi_cap() leave it as it was.
  - check: unplug.removal_ends_dequeue.*disconnect
    device: vivid-*
    seen: DQBUF was still blocked
    reason: For the Disconnect control, vivid_unregister_dev() marks the node as gone and wakes those
      who poll. It neither stops the queue nor calls vb2_queue_error(), so DQBUF sleeps on.
