schema: 1
description: GalaxyCore GC2145
extends: sensor-board
modules: [{name: gc2145}]

sensor:
  driver: gc2145
  clock: 24000000
  lanes: 2
  link-frequencies: [120000000, 192000000, 240000000]
  address-bits: 8
  page-register: 0xfe
  constants: {0xf0: [0x21, 0x45]}
  streaming: {register: 0x310, mask: 0x10, value: 0x10}

known:
  - check: subdev.listed_formats_can_be_set
    seen: "640x480 is listed, but S_FMT makes it"
    reason: gc2145_enum_frame_size() lists 640x480 for the Bayer codes, which
      gc2145_set_pad_format() turns into 1280x720.
  - check: sensor.raw_colorspace
    seen: the colorspace is SRGB
    reason: gc2145_update_pad_format() ignores its colorspace argument, and always sets sRGB.
  - check: libcamera.mandatory_controls
    seen: "it lacks ANALOGUE_GAIN, EXPOSURE"
    reason: gc2145_init_controls() makes no control for the exposure or the gain.
