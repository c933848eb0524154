title: VIDIOC_G_FBUF, VIDIOC_S_FBUF
page: v4l/vidioc-g-fbuf
clauses:
  overlay.framebuffer: >-
    G_FBUF gives only defined capabilities and flags, no way of blending that it does not claim, and
    a `priv` of zero. An output overlay has an address and a valid format.
  overlay.blending: >-
    S_FBUF turns each claimed way of blending on and off. The two chroma keys are never on together.
untestable:
  - text: The picture is blended as the flags say.
    why: That takes a look at the video signal.
  - text: A destructive overlay writes to the frame buffer that a privileged user names.
    why: The driver would write to physical memory, so it is only ever given the address that it gave.
