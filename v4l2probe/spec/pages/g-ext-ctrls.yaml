title: VIDIOC_G_EXT_CTRLS, VIDIOC_S_EXT_CTRLS and VIDIOC_TRY_EXT_CTRLS
page: v4l/vidioc-g-ext-ctrls
clauses:
  ext-ctrls.get: >-
    One G_EXT_CTRLS gives the values of controls of any classes. They are in range, and are those
    that G_CTRL gives.
  ext-ctrls.set: S_EXT_CTRLS takes any valid value, and the control then has the value returned.
  ext-ctrls.several: One S_EXT_CTRLS sets every control in its array.
  ext-ctrls.try: TRY_EXT_CTRLS accepts valid values, and changes no control.
  ext-ctrls.reserved: The reserved members stay zero, and the count and the ids stay as they were.
  ext-ctrls.adjusts: A value out of range or between steps becomes the closest valid one, or gives ERANGE.
  ext-ctrls.einval-id: An id that is not a control's gives EINVAL.
  ext-ctrls.error-index: >-
    When validation fails, `error_idx` is the count. Only TRY_EXT_CTRLS gives the index of the
    control at fault.
  ext-ctrls.atomic: If one id or number in the array is invalid, S_EXT_CTRLS sets no control.
  ext-ctrls.atomic-payloads:
    text: If one string or other payload in the array is invalid, S_EXT_CTRLS sets no control.
    divergence: >-
      The control framework validates a payload only when its turn comes. The controls before it
      are set by then, and `error_idx` is the payload's index.
  ext-ctrls.class: If `which` names a class, a control of another class gives EINVAL.
  ext-ctrls.defaults: >-
    With WHICH_DEF_VAL, G_EXT_CTRLS gives the defaults, and setting or trying them gives EINVAL.
  ext-ctrls.enospc: >-
    With too little room for a payload, G_EXT_CTRLS gives ENOSPC and a size that is enough.
  ext-ctrls.strings: A string control keeps a string of any valid length, and of no other.
  ext-ctrls.arrays: An array is set and read as a whole. Part of one is refused.
  ext-ctrls.dynamic-arrays: >-
    A dynamic array takes from one element up to its dimension, and `elems` then says how many.
untestable:
  - text: After a low-level error, `error_idx` names the control that failed.
    why: It takes a fault on the device's bus in the middle of one call.
