title: VIDIOC_QUERYCAP
page: v4l/vidioc-querycap
clauses:
  querycap.names: >-
    The driver, card and bus_info are terminated strings that are not empty. The card is UTF-8, and
    the others are ASCII.
  querycap.bus-info: >-
    bus_info starts with the prefix of its bus, such as PCI, usb or platform, spelt as the page has
    it.
  querycap.version: The version is that of the media stack, numbered like a kernel from 3.1 on.
  querycap.reserved: QUERYCAP zeroes its reserved array.
  querycap.device-caps: >-
    capabilities has DEVICE_CAPS and everything that the node's device_caps has. device_caps lacks
    DEVICE_CAPS.
  querycap.combinations: >-
    A node with a data interface has an I/O method, a touch node captures video, and no node has
    both kinds of overlay.
  querycap.one-direction:
    text: A video node claims just one of capture, output and memory-to-memory.
    convention: true
  querycap.matches-ioctls: >-
    A node claims streaming, a tuner, a modulator, audio, sliced VBI or an overlay if and only if it
    has their ioctls.
untestable:
  - text: The driver's name is unique.
    why: It would take every driver to compare it with.
  - text: All nodes of one physical device give the same capabilities.
    why: Nothing says for certain which nodes are one physical device.
