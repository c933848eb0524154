schema: 1
description: v4l2loopback with a second node that is either an output or a capture, never both
extends: v4l2loopback

# In 0.12.7 the first write() leaves that node as neither, so select one check:
#   --clause close.keeps-capabilities
modules:
  - name: v4l2loopback
    options: {devices: 2, exclusive_caps: [0, 1]}

devices:
  - name: v4l2loopback
    match: {driver: v4l2 loopback, bus_info: "*-000"}

  # It has no feeder, whose write() would come before the check's.
  - name: loopback-exclusive
    match: {driver: v4l2 loopback, bus_info: "*-001"}
    virtual: true
    format: {width: 320, height: 180, pixelformat: YUYV}
