title: VIDIOC_SUBDEV_ENUM_FRAME_SIZE
page: v4l/vidioc-subdev-enum-frame-size
clauses:
  subdev.frame-sizes: >-
    A pad lists ranges of sizes for each code from index 0 until EINVAL, each in order, not empty
    and with reserved members zero. An unknown code gives EINVAL.
  subdev.listed-formats: >-
    S_FMT takes each code that a sink pad or a source of pictures lists, and each discrete size
    that is listed for it.
  subdev.lists-distinct:
    text: No size is listed twice for a code, and no interval twice for a size.
    convention: true
  subdev.lists-complete:
    text: >-
      A source of pictures that lists sizes has one for each of its codes. A pad that lists
      intervals has one for each of its sizes.
    convention: true
