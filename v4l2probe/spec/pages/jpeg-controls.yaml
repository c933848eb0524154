title: JPEG controls
page: v4l/ext-ctrls-jpeg
clauses:
  jpeg.controls: >-
    The JPEG controls have their stated types. They offer only defined subsamplings and markers, and
    no negative quality or restart interval.
untestable:
  - text: The controls decide the subsampling, quality and markers of the frames.
    why: JPEG frames are not parsed here.
