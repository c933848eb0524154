title: Extended controls
page: v4l/extended-controls
clauses:
  ext-ctrls.empty: >-
    A call with a count of 0 succeeds for the current values and for each class that the node has,
    and gives EINVAL for another class.
  ext-ctrls.offered:
    text: >-
      A node has all of G_EXT_CTRLS, TRY_EXT_CTRLS and S_EXT_CTRLS if it has one of them, or lists a
      control of 64 bits or with a payload.
    convention: true
