# A profile for real hardware. Copy it, change `match`, and uncomment what you need:
#
#     v4l2probe run --profile my-board.yaml
#
# `v4l2probe probe` shows the values to match on, and docs/profiles.md describes every key.
schema: 1
description: The camera on my board
# name: my-board                 # the file's name if left out
# extends: uvc                   # a bundled profile, or a file beside this one

# modules:                       # loaded in a guest, or with --load-modules
#   - {name: my_driver, options: {debug: 1}}

devices:
  - name: camera
    match:                       # globs, all of which must fit
      driver: my_driver
      role: video-capture
      # bus-info: "platform:*"
    expect: [streaming, mmap]    # a feature that goes missing fails, it does not skip
    # input: 0
    # format: {width: 640, height: 480, pixelformat: YUYV, fps: 30}
    # controls: {Test Pattern: 1}
    # slowness: 2                # doubles every deadline

    # levers:                    # how to bring about what an application cannot
    #   starve:
    #     command: [relay, open, "{node}"]
    #     release: [relay, close, "{node}"]
    #   fail-next-start: {control: Inject Start Error}

    # pipeline:                  # if the one that v4l2probe finds is not the one to check
    #   links:
    #     - {source: sensor, source-pad: 0, sink: receiver, sink-pad: 0}
    #   pads:
    #     - {entity: sensor, pad: 0, code: YUYV8_1X16, width: 640, height: 480}
    #     - {entity: receiver, pad: 0, code: YUYV8_1X16, width: 640, height: 480}

# known:                         # failures that you have traced
#   - check: read.second_reader
#     kernels: "<6.12"
#     seen: EBUSY
#     reason: The driver has one read buffer.
#     link: https://example.org/bugs/1
