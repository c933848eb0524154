schema: 1
description: The stateless decoder of the Rockchip RK3399
soc: rkvdec.dtsi
modules: [{name: rockchip-vdec}]

devices:
  - name: rkvdec
    match: {driver: rkvdec, role: stateless-decoder}
    virtual: true
  - name: rkvdec-media
    match: {driver: rkvdec, role: media}
    virtual: true
