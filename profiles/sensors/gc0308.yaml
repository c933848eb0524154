schema: 1
description: GalaxyCore GC0308
extends: [sensor-board, causes/no-mounting.yaml]
modules: [{name: gc0308}]

sensor:
  driver: gc0308
  clock: 24000000
  lanes: 0
  address-bits: 8
  page-register: 0xfe
  gpios: [powerdown, reset]
  endpoint-properties: {bus-width: 8, hsync-active: 1, vsync-active: 1}
  constants: {0x00: [0x9b]}

known:
  - check: subdev.colorimetry
    seen: format.ycbcr_enc is 127
    reason: gc0308_update_pad_format() sets the colorspace, and returns the rest of the colorimetry
      as it came.
  - check: power.idle_sensor_is_off
    seen: stays active
    reason: gc0308_probe() takes a reference with pm_runtime_get_noresume(), and never drops it.
  - check: dbg.registers_agree_with_the_flags
    seen: size is 0
    reason: gc0308_g_register() reads the register, and does not set `size`.
