title: VIDIOC_SUBDEV_G_FMT, VIDIOC_SUBDEV_S_FMT
page: v4l/vidioc-subdev-g-fmt
clauses:
  subdev.einval: >-
    The calls about a pad's codes, sizes, formats and rectangles give EINVAL for a pad that does not
    exist or an undefined `which`.
  subdev.format: >-
    G_FMT fills in a pad's active or trial format, with a size and a listed code, and zeroes the
    reserved members.
  subdev.format-sticks: >-
    S_FMT returns what G_FMT then gives, and that format can be set again unchanged.
  subdev.format-adjusted: >-
    S_FMT does not refuse an unsupported format, but changes it into a supported one.
  subdev.try-is-private: >-
    Trial formats, rectangles and intervals belong to their handle. They change neither the active
    ones nor another handle's.
untestable:
  - text: The adjusted format is as close as possible to the request.
    why: The page does not say how to measure that.
