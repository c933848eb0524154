"""Profiles as text."""

FULL = """\
schema: 1
description: Caméra on a board
emulate: [usb-camera]
modules:
  - {name: vivid, options: {n_devs: 2, multiplanar: [1, 2], debug: true, mode: off, types: 0x1d}}
devices:
  - &camera
    name: camera
    match: {driver: vivid, role: video-capture, bus-info: "platform:*"}
    optional: yes
    expect: [streaming, mmap]
    input: 0
    format: {width: 320, height: 180, pixelformat: YUYV, fps: 15/2}
    controls: {Test Pattern: 3, 0x980914: true}
    levers: &levers
      starve: {control: Dropped Buffers, value: 100}
      disconnect:
        - {command: [relay, off, 010, "{node}"], release: [relay, on]}
    pipeline:
      links: [{source: A, source-pad: 0, sink: B, sink-pad: 1, enabled: false}]
      pads: [{entity: A, pad: 0, code: SRGGB8_1X8, width: 64, height: 48}]
      nodes: [{entity: C, format: {width: 64}}]
    slowness: 2.5
  - <<: *camera
    name: output
    match: {role: "*-output"}
    output: 1
    virtual: true
    levers: {<<: *levers, starve: {control: 0x980900}}
    feeder: {format: {pixelformat: 0x56595559}, command: [feed]}
    loop: {match: {card: Loop}, input: 2, controls: {Source: 1}}
known:
  - {check: "read.*", reason: Traced, kernels: 6.10, device: cam*, seen: EIO, link: here}
"""
DEVICE = "schema: 1\ndevices:\n  - name: a\n    match: {driver: x}\n    "
