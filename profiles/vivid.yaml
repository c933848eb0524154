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
      controls: {Loop Video: 1, HDMI 000-0 Is Connected To: 2} # up to 6.10, and since

  - name: vivid-mplane-webcam
    match: {driver: vivid, role: video-capture, bus_info: "platform:vivid-001"}
    expect: [streaming, multiplanar, mmap, userptr, dmabuf]
    virtual: true
    input: 0
    format: &two-planes {width: 320, height: 180, pixelformat: NM12, fps: 60}
    levers: *injections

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
      controls: {Loop Video: 1, HDMI 001-0 Is Connected To: 3}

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

  - name: vivid-radio-receiver
    match: {driver: vivid, role: radio-receiver}
    virtual: true

  - name: vivid-radio-transmitter
    match: {driver: vivid, role: radio-transmitter}
    virtual: true

  - name: vivid-media
    match: {driver: vivid, role: media, bus_info: "platform:vivid-000"}
    virtual: true
