title: Single- and multi-planar format structures
page: v4l/pixfmt-v4l2
clauses:
  format.image: An image's width and height are not zero, except for a codec's coded data.
  format.subsampling: >-
    The width and height of a planar format are multiples of the factors by which its chroma planes
    are smaller.
  format.sizes: >-
    A format has its proper number of planes. bytesperline holds a line, or is 0 for compressed
    data, and sizeimage holds the image.
  format.field: The driver returns a real field order, and never ANY.
  format.reserved: >-
    The driver zeroes the reserved members of a format, and sets the priv of a single-planar one to
    the magic value.
  format.extended-fields: Unless priv has the magic value, the members after it are taken as zero.
  colorimetry.defined: >-
    Colorspace, transfer function, encoding and quantization have defined values, and a driver that
    knows the colorspace names it.
  colorimetry.driver-decides: >-
    Without SET_CSC, the colorimetry of a capture is the driver's, whatever the request holds.
  colorimetry.conversion: >-
    Where ENUM_FMT offers a conversion, the colorimetry that S_FMT grants under SET_CSC becomes the
    present one.
  colorimetry.passes-through:
    text: A memory-to-memory node gives its capture queue the colorimetry of its output queue.
    convention: true
  picture.layout: >-
    Each pixel of an uncompressed frame has its components in the bits and planes that the page of
    its format gives, counted from data_offset.
  picture.stride: >-
    Lines are bytesperline apart, also when that includes padding. The lines of chroma planes in the
    same memory are padded in proportion.
  picture.colorimetry: Pixels have the Y'CbCr or HSV encoding, and the range, that the format reports.
untestable:
  - text: The pixels have the primaries and the transfer function that the format names.
    why: It would take a source of known light.
  - text: The sizeimage of compressed data is enough for the worst case.
    why: The worst picture for a codec is not known.
