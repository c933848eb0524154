schema: 1
description: The Hantro decoder and JPEG encoder of the Rockchip PX30
soc: hantro.dtsi
modules: [{name: hantro-vpu}]

devices:
  - name: hantro-decoder
    match: {driver: hantro-vpu, role: stateless-decoder}
    virtual: true
  - name: hantro-encoder
    match: {driver: hantro-vpu, role: encoder}
    virtual: true
    format: {width: 128, height: 96}
  - name: hantro-media
    match: {driver: hantro-vpu, role: media}
    virtual: true
