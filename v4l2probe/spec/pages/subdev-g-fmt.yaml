title: VIDIOC_SUBDEV_G_FMT, VIDIOC_SUBDEV_S_FMT
page: v4l/vidioc-subdev-g-fmt
clauses:
  subdev.einval: >-
    The calls about a pad's codes, sizes, formats and rectangles give EINVAL for a pad that does not
    exist or an undefined `which`.
  subdev.format: >-
    G_FMT fills in a pad's active or trial format, with a size, a field order and a listed code,
    and zeroes the reserved members.
  subdev.colorimetry: >-
    A source of pictures names its colorspace, and gives only defined values for the rest of its
    colorimetry, whatever S_FMT was given.
  subdev.format-sticks: >-
    S_FMT returns what G_FMT then gives, and that format can be set again unchanged.
  subdev.format-adjusted: >-
    S_FMT does not refuse an unsupported format, but changes it into a supported one.
  subdev.try-is-private: >-
    Trial formats, rectangles and intervals belong to their handle. They change neither the active
    ones, nor a control, nor another handle's.
  subdev.try-answers: >-
    A call about a pad that is answered for one of TRY and ACTIVE is answered for the other.
  subdev.try-starts-valid: >-
    The trial format of a new handle is a supported one, which S_FMT returns unchanged.
  subdev.try-independent: Trial formats and rectangles do not depend on the active format.
  subdev.try-as-active: >-
    From equal states, the same S_FMT leads to the same formats and rectangles for TRY as for
    ACTIVE.
untestable:
  - text: The adjusted format is as close as possible to the request.
    why: The page does not say how to measure that.
