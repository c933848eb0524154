schema: 1
known:
  - check: sensor.mounting_is_reported
    seen: there is no such control
    reason: The driver's probe() makes its controls without v4l2_ctrl_new_fwnode_properties(), so
      the firmware's orientation and rotation are not reported.
