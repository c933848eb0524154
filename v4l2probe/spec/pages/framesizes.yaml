title: VIDIOC_ENUM_FRAMESIZES
page: v4l/vidioc-enum-framesizes
clauses:
  framesizes.enumerates: >-
    A format has discrete sizes from index 0 on, or one range at index 0. Every later index gives
    EINVAL.
  framesizes.values: >-
    Sizes are not zero, a range runs upwards, a continuous one has steps of 1, and the reserved
    array is zeroed.
  framesizes.einval-format:
    text: ENUM_FRAMESIZES gives EINVAL for a format that the node does not have.
    convention: true
  framesizes.granted: >-
    A listed discrete size is one that the device supports, so it is granted as it is.
  framesizes.complete: A list of discrete sizes holds every size that is granted for the format.
  framesizes.offered:
    text: >-
      A camera or converter that implements ENUM_FRAMESIZES, and grants several sizes, lists sizes for
      at least one of its formats.
    convention: true
