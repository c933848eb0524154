title: Configuring selections
page: v4l/selection-api-configuration
clauses:
  selection.within-bounds: >-
    A crop or compose rectangle has bounds and a default. It and its default are not empty and lie
    inside the bounds, and the padded rectangle holds the composed one.
  selection.buffer-bounds: >-
    The bounds of a rectangle in the buffer (compose on capture, crop on output) are the format's
    image, at (0, 0). A stateful decoder's compose bounds lie inside the image.
  selection.follows-format: >-
    When S_FMT scales the image, the rectangle in the buffer stays inside it.
  picture.rectangles: What lies in the crop rectangle is scaled to fill the compose rectangle.
untestable:
  - text: The rectangles are at their defaults when the driver is loaded.
    why: Another program may have changed them since.
