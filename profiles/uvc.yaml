schema: 1
name: uvc
description: USB webcams. Under `vm`, one that is emulated

modules:
  - name: uvcvideo

emulate: [usb-camera]

devices:
  # Only the emulated camera's name starts with a bracket.
  - name: uvc-camera
    match: {driver: uvcvideo, role: video-capture, card: "[!(]*"}
    optional: true
    expect: [streaming, mmap, userptr, dmabuf]

  - name: uvc-emulated
    match: {driver: uvcvideo, role: video-capture, card: "(emulated) v4l2probe camera*"}
    optional: true
    expect: [streaming, mmap, userptr, dmabuf, media]
    virtual: true
    slowness: 2 # It shares the guest's processors with the checks.
    levers:
      fail-next-start:
        command: [touch, /run/usb-camera/stalled]
        release: [rm, -f, /run/usb-camera/stalled]
      starve:
        command: [touch, /run/usb-camera/starved]
        release: [rm, -f, /run/usb-camera/starved]
      disconnect:
        command: [/run/usb-camera/unplug, "{node}"]
        release: [rm, -f, /run/usb-camera/unplugged]

  - name: uvc-metadata
    match: {driver: uvcvideo, role: meta-capture}
    optional: true
    expect: [streaming, mmap]

  - name: uvc-media
    match: {driver: uvcvideo, role: media}
    optional: true
