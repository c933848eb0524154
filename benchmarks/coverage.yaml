schema: 1
name: vivid-coverage
description: One instance of vivid with video capture and output, and a second that only exports buffers
extends: vivid

modules:
  - name: vivid
    options:
      n_devs: 2
      multiplanar: [1, 1]
      node_types: ["0x101", "0x1"]
      # With these, `v4l2-compliance -f` streams each format at sizes of up to 16384x8640.
      ccs_cap_mode: [0, 0]
      ccs_out_mode: [0, 0]

devices:
  - {name: vivid-output, timings: 640x480p60, format: {pixelformat: YUYV}}
