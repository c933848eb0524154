schema: 1
description: The pixel pipeline of the NXP i.MX7
soc: imx-pxp.dtsi
modules: [{name: imx-pxp}]

devices:
  - name: pxp
    match: {driver: pxp, role: m2m}
    virtual: true
    format: {width: 128, height: 96}
  - name: pxp-media
    match: {driver: pxp, role: media}
    virtual: true
