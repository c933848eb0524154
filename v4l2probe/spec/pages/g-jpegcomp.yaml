title: VIDIOC_G_JPEGCOMP, VIDIOC_S_JPEGCOMP
page: v4l/vidioc-g-jpegcomp
clauses:
  jpeg.parameters:
    text: >-
      G_JPEGCOMP gives only defined markers, an application segment that JPEG has, and lengths that
      fit their arrays, whatever S_JPEGCOMP was given.
    convention: true
  jpeg.parameters-stick:
    text: >-
      What G_JPEGCOMP gives can be set again unchanged. A comment or application segment is either
      kept as it was given or not taken at all.
    convention: true
untestable:
  - text: The segments and markers appear in the frames.
    why: JPEG frames are not parsed here.
  - text: The quality and the markers agree with the JPEG controls.
    why: Where there are such controls, applications are told to ignore these members.
