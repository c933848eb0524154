schema: 1
description: v4l2loopback, and two more nodes of it that have no feeder
extends: v4l2loopback

modules:
  - name: v4l2loopback
    options: {devices: 3, exclusive_caps: [0, 1, 0]}

devices:
  - name: v4l2loopback
    match: {driver: v4l2 loopback, bus_info: "*-000"}

  # Either an output or a capture. In 0.12.7 the first write() leaves it as neither, so it is good
  # for one check.
  - name: loopback-exclusive
    match: {driver: v4l2 loopback, bus_info: "*-001"}
    virtual: true
    format: {width: 320, height: 180, pixelformat: YUYV}

  - name: loopback-unfed
    match: {driver: v4l2 loopback, bus_info: "*-002"}
    virtual: true
