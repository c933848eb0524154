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
  - check: subdev.bounds_cannot_be_set
    seen: "succeeded; expected an error"
    reason: ov5670_pad_ops has ov5670_get_selection() as its set_selection too.
  - check: power.removal_gives_power_back.*-idle
    seen: "_regulator_disable"
    reason: &remove ov5670_remove() calls ov5670_runtime_suspend() even if the sensor is suspended, so the
      regulators and the clock are disabled twice.
  - {check: "power.removal_gives_power_back.*-idle", seen: clk_core_, reason: *remove}
