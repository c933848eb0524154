title: VIDIOC_SUBDEV_G_FRAME_INTERVAL, VIDIOC_SUBDEV_S_FRAME_INTERVAL
page: v4l/vidioc-subdev-g-frame-interval
clauses:
  subdev.interval: >-
    G_FRAME_INTERVAL zeroes the reserved members. A pad that does not exist gives EINVAL.
  subdev.interval-offered:
    text: >-
      A sub-device that lists several intervals for a pad's present format answers G_FRAME_INTERVAL
      on one of its pads.
    convention: true
  subdev.interval-is-a-time:
    text: G_FRAME_INTERVAL gives an interval with no zero in it.
    convention: true
  subdev.interval-sticks: >-
    S_FRAME_INTERVAL takes a listed interval, returns what G_FRAME_INTERVAL then gives, and never
    changes the format.
  subdev.interval-adjusted: >-
    S_FRAME_INTERVAL does not refuse an unsupported interval, but changes it into a supported one.
untestable:
  - text: Frames leave the pad at that interval.
    why: They can be timed only at a video node, and whatever lies between may drop some.
