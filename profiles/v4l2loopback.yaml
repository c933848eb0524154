schema: 1
name: v4l2loopback
description: The out-of-tree loopback driver, with a producer of our own

modules:
  - name: v4l2loopback
    options: {max_buffers: 8}

# A new device reports a 0x0 format, which S_FMT never grants. So results note that the format
# could not be put back, and the device is left at the driver's default size.
devices:
  - name: v4l2loopback
    match: {driver: v4l2 loopback}
    expect: [streaming, read, write, mmap]
    virtual: true
    # The built-in feeder also acts as the levers `starve` and `moving-rows`.
    feeder:
      format: {width: 320, height: 180, pixelformat: YUYV, fps: 60}
