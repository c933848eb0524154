schema: 1
description: The ISP of the Rockchip RK3399, behind an OV5648
soc: rkisp1.dtsi
modules: [{name: rockchip-isp1}, {name: ov5648}]

devices:
  - name: rkisp1-main
    match: {driver: rkisp1, entity: rkisp1_mainpath}
    virtual: true
    format: &vga {width: 640, height: 480, pixelformat: YUYV}
  - name: rkisp1-self
    match: {driver: rkisp1, entity: rkisp1_selfpath}
    virtual: true
    format: *vga
  - name: rkisp1-stats
    match: {driver: rkisp1, entity: rkisp1_stats}
    virtual: true
  - name: rkisp1-params
    match: {driver: rkisp1, entity: rkisp1_params}
    virtual: true
  - name: rkisp1-csi
    match: {driver: rkisp1, entity: rkisp1_csi}
    virtual: true
  - name: rkisp1-isp
    match: {driver: rkisp1, entity: rkisp1_isp}
    virtual: true
  - name: rkisp1-resizer-main
    match: {driver: rkisp1, entity: rkisp1_resizer_mainpath}
    virtual: true
  - name: rkisp1-resizer-self
    match: {driver: rkisp1, entity: rkisp1_resizer_selfpath}
    virtual: true
  - name: rkisp1-media
    match: {driver: rkisp1, role: media}
    virtual: true

known:
  - check: format.planar_sizes_are_rounded
    device: rkisp1-[ms][ae]*
    seen: that is a multiple of 2
    reason: rkisp1_try_fmt() in rkisp1-capture.c only clamps the width and height, and does not round
      them to the chroma subsampling.
  - check: create-bufs.accepted_size_is_used
    device: rkisp1-stats
    seen: length is
    reason: rkisp1_stats_vb2_queue_setup() in rkisp1-stats.c overwrites the size that CREATE_BUFS asks
      for, and refuses none.
  - check: create-bufs.accepted_size_is_used
    device: rkisp1-params
    seen: length is
    reason: rkisp1_params_vb2_queue_setup() in rkisp1-params.c overwrites the size that CREATE_BUFS
      asks for, and refuses none.
  - check: streamon.timestamps_follow_the_clock
    device: rkisp1-params
    seen: flagged as monotonic is 0.000
    reason: The queue flags its timestamps as monotonic, but rkisp1_params_complete_buffer() in
      rkisp1-params.c sets only the sequence number.
  - check: subdev.bus_codes
    device: rkisp1-isp
    seen: index=4294967295
    reason: rkisp1_isp_enum_mbus_code() in rkisp1-isp.c compares the index with `pos - 1`, which is -1
      until a code fits the pad. So the index 0xffffffff gives the sink a code of the source.
