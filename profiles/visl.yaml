schema: 1
name: visl
description: The kernel's virtual stateless decoder, which Linux has from 6.2

modules:
  - name: visl

# It draws a test pattern whatever it is fed, and `virtual` keeps that from being compared.
devices:
  - name: visl-h264
    match: &decoder {driver: visl, role: stateless-decoder}
    expect: [streaming, mmap, dmabuf, multiplanar, requests]
    virtual: true
    format: {width: 320, height: 240, pixelformat: S264}

  - name: visl-vp8
    match: *decoder
    virtual: true
    format: {width: 320, height: 240, pixelformat: VP8F}
    clauses: [stateless.*, request.*, m2m.*]

  - name: visl-media
    match: {driver: visl, role: media}
    virtual: true
