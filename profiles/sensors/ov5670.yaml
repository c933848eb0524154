schema: 1
description: OmniVision OV5670
extends: sensor-board
modules: [{name: ov5670}]

sensor:
  driver: ov5670
  clock: 19200000
  lanes: 2
  link-frequencies: [422400000]
  constants: {0x300a: [0x00, 0x56, 0x70]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &update-pad-format ov5670_update_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *update-pad-format}
