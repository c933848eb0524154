schema: 1
description: The CSI bridge and CSI-2 receiver of the NXP i.MX8M Mini, behind an OV5648
soc: imx7-csi.dtsi
modules: [{name: imx7-media-csi}, {name: imx-mipi-csis}, {name: ov5648}]

devices:
  - name: imx7-csi-capture
    match: {driver: imx-capture}
    virtual: true
    clauses: [streamon.*, streamoff.*]
