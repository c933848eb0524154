title: VIDIOC_DQEVENT
page: v4l/vidioc-dqevent
clauses:
  event.bookkeeping: >-
    An event has the next sequence number, the number of others pending, a timestamp from
    CLOCK_MONOTONIC and zeroed reserved members.
  event.value-change: When a control's value changes, its subscribers get CH_VALUE and the new value.
  event.flags-change: When a control's flags change, its subscribers get CH_FLAGS and the new flags.
  event.range-change: When a control's limits change, its subscribers get CH_RANGE and the new limits.
  event.only-on-change:
    text: >-
      CH_VALUE comes once for a change of the value, and not for a call that leaves it as it is, unless
      the control is flagged EXECUTE_ON_WRITE.
    severity: minor
  event.true-changes:
    text: An event has CH_FLAGS, CH_RANGE or CH_DIMENSIONS only if that part of its control changed.
    severity: minor
untestable:
  - text: VSYNC and FRAME_SYNC come at the vertical sync and at the start of a frame.
    why: Nothing else tells an application when those are.
  - text: MOTION_DET comes when the motion in a region changes.
    why: It takes a scene that moves on request.
  - text: Pressing a button gives a control event.
    why: Nothing says what a button does, so none is pressed.
