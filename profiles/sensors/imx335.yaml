schema: 1
description: Sony IMX335
extends: [sensor-board, causes/no-events.yaml, causes/late-runtime-pm.yaml]
modules: [{name: imx335}]

sensor:
  driver: imx335
  clock: 24000000
  lanes: 4
  link-frequencies: [594000000]
  constants: {0x3912: [0x00]}
  streaming: {register: 0x3000, value: 0}

known:
  - check: subdev.trial_ignores_the_active_format
    seen: has code
    reason: &set-pad-format imx335_set_pad_format() stores the code in cur_mbus_code even for a
      trial, and imx335_init_state() reads it from there.
  - check: subdev.trial_is_private
    seen: in the active state the format of pad 0 has code
    reason: *set-pad-format
  - check: subdev.bounds_cannot_be_set
    seen: "succeeded; expected an error"
    reason: imx335_pad_ops has imx335_get_selection() as its set_selection too.
