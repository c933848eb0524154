title: Video overlay
page: v4l/dev-overlay
clauses:
  overlay.window: >-
    G_FMT gives a window with a size and a defined field order. TRY_FMT adjusts any window, even one
    outside the frame buffer, and changes nothing.
  overlay.window-sticks: >-
    S_FMT returns the window that G_FMT then gives, with the chroma key and global alpha if those are
    claimed.
untestable:
  - text: Clipping lists and bitmaps hide parts of the window.
    why: They cannot be read back, and Linux 6.12 no longer has them.
