schema: 1
known:
  - check: event.each_control_gives_its_state
    seen: "= ENOTTY"
    reason: The driver has no subscribe_event in its v4l2_subdev_core_ops, so its controls send no
      events.
