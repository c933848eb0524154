schema: 1
name: v4l2loopback
description: The out-of-tree loopback driver, with a producer of our own

modules:
  - name: v4l2loopback
    options: {max_buffers: 8}

devices:
  - name: v4l2loopback
    match: {driver: v4l2 loopback}
    expect: [streaming, read, write, mmap]
    virtual: true
    # The built-in feeder also acts as the levers `starve` and `moving-rows`.
    feeder:
      format: {width: 320, height: 180, pixelformat: YUYV, fps: 60}
