schema: 1
name: vicodec
description: The kernel's virtual encoder, stateful decoder and stateless decoder

modules:
  - name: vicodec

# The decoders need no `bitstream`: the encoder makes their input.
devices:
  - name: vicodec-encoder
    match: {driver: vicodec, role: encoder}
    expect: [streaming, mmap, userptr, dmabuf]
    virtual: true
    format: &smallest {width: 640, height: 368}

  - name: vicodec-decoder
    match: {driver: vicodec, role: decoder}
    expect: [streaming, mmap, userptr, dmabuf]
    virtual: true
    format: *smallest

  - name: vicodec-stateless
    match: {driver: vicodec, role: stateless-decoder}
    expect: [streaming, mmap, userptr, dmabuf, requests]
    virtual: true
    format: *smallest

  - name: vicodec-media
    match: {driver: vicodec, role: media}
    virtual: true
