schema: 1
description: Every device that a mutant may be aimed at
extends: [vivid, vim2m, vicodec, vimc, testcam.yaml, testsensor.yaml]

modules:
  - {name: testcam, options: {media: 1, sensor_capture: 1, pipelines: 1}}
  # The last instance has only an S-Video input and a webcam, so that repeats on it are short.
  - name: vivid
    options:
      n_devs: 6
      multiplanar: [1, 2, 1, 1, 1, 1]
      node_types: ["0x60101", "0x101", "0xd", "0x1d31", "0x80001", "0x1"]
      num_inputs: [4, 4, 4, 4, 4, 2]
      input_types: ["0xe4", "0xe4", "0xe4", "0xe4", "0xe4", "0x2"]

devices:
  - {name: two-inputs, match: {driver: vivid, role: video-capture, bus_info: "platform:vivid-005"}, virtual: true}
  # Not `virtual`, so that its frame rate is taken for a sensor's.
  - {name: sensor-capture, match: {driver: testcam, card: testcam sensor capture}}
  - {name: testcodec-decoder, match: {driver: testcodec, card: decoder}}
  - {name: crossbar, match: {driver: testcam, entity: crossbar}, virtual: true}
