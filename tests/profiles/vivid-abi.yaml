schema: 1
description: Enough of vivid to use every structure that has a time or a pointer

modules:
  - {name: vivid, options: {n_devs: 2, multiplanar: [1, 2], node_types: ["0x101", "0x1"]}}

devices:
  - name: vivid-webcam
    match: {driver: vivid, role: video-capture, bus_info: "platform:vivid-000"}
    virtual: true
    format: {width: 320, height: 180, pixelformat: YUYV, fps: 60}

  - name: vivid-output
    match: {driver: vivid, role: video-output}
    virtual: true
    output: 1
    format: {width: 320, height: 180, pixelformat: YUYV}

  - name: vivid-mplane-webcam
    match: {driver: vivid, role: video-capture, bus_info: "platform:vivid-001"}
    virtual: true
    format: {width: 320, height: 180, pixelformat: NM12, fps: 60}
    clauses: [streamon.*, userptr.*, create-bufs.*, time32.buffers]

  - name: vivid-media
    match: {driver: vivid, role: media, bus_info: "platform:vivid-000"}
    virtual: true
