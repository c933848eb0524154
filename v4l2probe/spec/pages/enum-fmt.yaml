title: VIDIOC_ENUM_FMT
page: v4l/vidioc-enum-fmt
clauses:
  enum-fmt.enumerates: The formats are listed from index 0 on, and every later index gives EINVAL.
  enum-fmt.once:
    text: No format is listed twice.
    convention: true
  enum-fmt.entries: >-
    Each entry has a code, a terminated ASCII description, and a zeroed reserved array.
  enum-fmt.flags: >-
    COMPRESSED marks the compressed formats. The codec flags go only with it and on their kind of
    codec, and the CSC flags only on capture.
  enum-fmt.bus-code: >-
    With IO_MC, mbus_code narrows the list, and an unsupported one gives EINVAL. Without IO_MC it is
    ignored.
  enum-fmt.einval-type: ENUM_FMT gives EINVAL for a buffer type that the node does not support.
untestable:
  - text: Formats are listed in order of preference.
    why: Only the driver knows what it prefers.
