title: VIDIOC_QUERYCTRL, VIDIOC_QUERY_EXT_CTRL and VIDIOC_QUERYMENU
page: v4l/vidioc-queryctrl
clauses:
  queryctrl.next: >-
    With NEXT_CTRL the driver describes the simple control with the next higher id and clears the
    flag. After the last one it gives EINVAL.
  queryctrl.next-compound: >-
    NEXT_CTRL alone finds the simple controls, NEXT_COMPOUND alone the arrays and compound ones, and
    the two together find all.
  queryctrl.by-id: >-
    Asked for a control by its id, QUERYCTRL and QUERY_EXT_CTRL give the same description, with a
    terminated name.
  queryctrl.reserved: The driver zeroes the reserved members of a control's description.
  queryctrl.einval: An id that is not a control's gives EINVAL.
  queryctrl.counting: >-
    Counting up from CID_BASE finds the predefined controls that NEXT_CTRL finds. Counting up from
    CID_PRIVATE_BASE finds no others than it does, and ends in EINVAL.
  queryctrl.listed:
    text: A node on which NEXT_CTRL finds nothing answers for no predefined control by its id.
    convention: true
  queryctrl.limits: A control's minimum, maximum, step and default are ones that its type allows.
  queryctrl.flags: >-
    HAS_PAYLOAD marks exactly the strings, arrays and compound controls. A button is write-only and
    executes on write. Every control can be read or written.
  queryctrl.classes: >-
    The id after a class's code is its heading, of the type CTRL_CLASS. A driver with headings has
    one for each of its classes.
  queryctrl.dimensions: >-
    `elems`, `elem_size`, `nr_of_dims` and `dims` agree with each other and with the control's type.
  querymenu.items: >-
    Each index in a menu's range is an item or gives EINVAL, and the default is an item. An item has
    a terminated name or a value, and its reserved member is zero.
  querymenu.einval: >-
    QUERYMENU gives EINVAL for an index outside the menu's range, and for an id that is not a menu's.
untestable:
  - text: The step is the smallest change that affects the hardware.
    why: What the hardware makes of a value cannot be seen.
  - text: Controls are reset to their defaults only when the driver is loaded.
    why: An application may have set them since. That opening does not reset them is checked.
  - text: Changing a grabbed control may give EBUSY.
    why: Either answer is allowed.
  - text: A button ignores the value that it is set to.
    why: Nothing says what a button does, so none is pressed.
