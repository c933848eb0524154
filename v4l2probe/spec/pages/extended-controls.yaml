title: Extended controls
page: v4l/extended-controls
clauses:
  ext-ctrls.empty: >-
    A call with a count of 0 succeeds for the current values and for each class that the node has,
    and gives EINVAL for another class.
