schema: 1
description: Every device that a mutant may be aimed at
extends: [vivid, vim2m, vicodec, vimc, testcam.yaml, testsensor.yaml]

modules:
  - {name: testcam, options: {media: 1, sensor_capture: 1, pipelines: 1}}

devices:
  # Not `virtual`, so that its frame rate is taken for a sensor's.
  - {name: sensor-capture, match: {driver: testcam, card: testcam sensor capture}}
  - {name: testcodec-decoder, match: {driver: testcodec, card: decoder}}
  - {name: crossbar, match: {driver: testcam, entity: crossbar}, virtual: true}
