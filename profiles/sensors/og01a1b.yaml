schema: 1
description: OmniVision OG01A1B
extends:
  - sensor-board
  - causes/no-events.yaml
  - causes/no-mounting.yaml
  - causes/no-selection.yaml
  - causes/late-runtime-pm.yaml
modules: [{name: og01a1b}]

sensor:
  driver: og01a1b
  clock: 19200000
  lanes: 2
  link-frequencies: [500000000]
  constants: {0x300a: [0x47, 0x01, 0x41]}
  streaming: {register: 0x0100}

known:
  - check: subdev.format
    seen: format.colorspace is 4294967295
    reason: &update-pad-format og01a1b_update_pad_format() does not fill in the colorimetry.
  - {check: subdev.colorimetry, seen: format.colorspace is, reason: *update-pad-format}
