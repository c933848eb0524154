schema: 1
description: The test codecs and visl, with entries that try a profile's choices
extends: [testcodec.yaml, visl]

devices:
  - name: visl-annex-b
    match: &visl {driver: visl, role: stateless-decoder}
    virtual: true
    controls: {H264 Decode Mode: 1, H264 Start Code: 1}
    clauses: [stateless.decodes]
  - name: visl-av1
    match: *visl
    virtual: true
    format: {pixelformat: AV1F}
    clauses: [request.*]
  # Not `virtual`, so that its test pattern is taken for decoded pictures.
  - {name: visl-believed, match: *visl, clauses: [decoder.exact-pictures]}
  - name: overruled
    match: {driver: testcodec, card: jpeg}
    role: m2m
    clauses: [decoder.every-format]
