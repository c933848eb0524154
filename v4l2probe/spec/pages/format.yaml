title: VIDIOC_G_FMT, VIDIOC_S_FMT, VIDIOC_TRY_FMT
page: v4l/vidioc-g-fmt
clauses:
  format.get: G_FMT gives the present format of each video queue, on every input and output.
  format.einval-type: >-
    G_FMT, TRY_FMT and S_FMT give EINVAL for a buffer type that the node does not support.
  format.adjusts: A request that the hardware cannot meet is adjusted, and not refused.
  format.listed: A format that the driver returns is one that ENUM_FMT lists.
  format.grants-listed: A format that ENUM_FMT lists is granted when it is asked for.
  format.try-changes-nothing: TRY_FMT leaves the present format as it is.
  format.try-never-busy: TRY_FMT works while the queue has buffers.
  format.try-equals-set: TRY_FMT and S_FMT give the same answer to the same request.
  format.set-is-kept: G_FMT gives what S_FMT returned, and S_FMT grants what G_FMT gave.
  format.repeatable: >-
    On one input or output, a request is given the same layout whichever format was set before it,
    unless that has moved a rectangle or the other queue's format.
  format.follows-signal:
    text: >-
      After S_STD or S_DV_TIMINGS the format is still valid, and each rectangle still lies inside its
      bounds. The one in the buffer lies inside the image.
    convention: true
  format.outlasts-handle:
    text: >-
      Except on a memory-to-memory node, the format belongs to the device, and closing and opening
      leave it as it is.
    convention: true
  sweep.formats:
    text: Frames flow, and are whole, in every listed format.
    convention: true
  sweep.sizes:
    text: >-
      Frames flow, and are whole, at every listed size, or at both ends of a range, up to 4096x2160.
    convention: true
  sweep.fields:
    text: Frames flow, and are whole, in every field order that is granted.
    convention: true
  sweep.rectangles:
    text: Frames flow, and are whole, while the picture is cropped or composed.
    convention: true
  sweep.connectors:
    text: Frames flow, and are whole, on every output and on every input that has a signal.
    convention: true
