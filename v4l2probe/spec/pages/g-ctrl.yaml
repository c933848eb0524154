title: VIDIOC_G_CTRL and VIDIOC_S_CTRL
page: v4l/vidioc-g-ctrl
clauses:
  control.get: G_CTRL gives a user control's value, which is within its range.
  control.set: S_CTRL takes any valid value of a user control, and G_CTRL then gives it.
  control.out-of-range: >-
    For a value out of range, S_CTRL takes the closest valid one, or gives ERANGE and changes nothing.
  control.menu-items: S_CTRL takes each item of a menu, and gives EINVAL for an index that is skipped.
  control.einval: G_CTRL and S_CTRL give EINVAL for an id that is not a control's.
  control.write-only: Reading a write-only control or a button gives EACCES.
  control.read-only: Setting or trying a read-only control gives EACCES.
untestable:
  - text: S_CTRL gives EBUSY while a control cannot be changed.
    why: Which controls a driver locks, and when, is its own choice.
  - text: Setting an inactive control gives EACCES if the driver cannot keep the value for later.
    why: Either answer is allowed.
