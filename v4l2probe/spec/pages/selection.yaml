title: VIDIOC_G_SELECTION, VIDIOC_S_SELECTION
page: v4l/vidioc-g-selection
clauses:
  selection.einval: G_SELECTION gives EINVAL for a target or buffer type that is not supported.
  selection.argument: >-
    The reserved array is zeroed, and a multi-planar queue also answers to its single-planar type.
  selection.adjusts: >-
    With no flags, S_SELECTION adjusts any rectangle, and returns the one that then holds.
  selection.constraints: >-
    Under GE the granted rectangle holds the requested one, and under LE it lies inside it. Where no
    such rectangle can be had, S_SELECTION gives ERANGE or, by the page on the flags, another one.
  selection.read-only:
    text: S_SELECTION gives EINVAL for the bounds and the default.
    convention: true
untestable:
  - text: The granted rectangle is the closest one that the hardware allows.
    why: The hardware's limits are not published.
