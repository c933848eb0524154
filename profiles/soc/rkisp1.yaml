schema: 1
description: The ISP of the Rockchip RK3399, behind an OV5648
soc: rkisp1.dtsi
modules: [{name: rockchip-isp1}, {name: ov5648}]

devices:
  - name: rkisp1-main
    match: {driver: rkisp1, entity: rkisp1_mainpath}
    virtual: true
    format: {width: 640, height: 480, pixelformat: YUYV}
    clauses: [streamon.*, streamoff.*]
