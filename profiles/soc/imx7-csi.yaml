schema: 1
description: The CSI bridge and CSI-2 receiver of the NXP i.MX8M Mini, behind an OV5648
soc: imx7-csi.dtsi
modules: [{name: imx7-media-csi}, {name: imx-mipi-csis}, {name: ov5648}]

devices:
  - name: imx7-csi-capture
    match: {driver: imx-capture}
    virtual: true
  - name: imx7-csi-bridge
    match: {driver: imx7-csi, role: subdev, entity: csi}
    virtual: true
  - name: imx7-csi-receiver
    match: {driver: imx7-csi, role: subdev, entity: csis-*}
    virtual: true
  - name: imx7-csi-media
    match: {driver: imx7-csi, role: media}
    virtual: true

known:
  - check: create-bufs.accepted_size_is_used
    device: imx7-csi-capture
    seen: length is 614400
    reason: imx7_csi_video_queue_setup() in imx7-media-csi.c accepts a larger size from CREATE_BUFS,
      and then replaces it with the format's.
  - check: format.awkward_request_is_adjusted
    device: imx7-csi-capture
    seen: fmt.pix.sizeimage is 4294311944
    reason: __imx7_csi_video_try_fmt() in imx7-media-csi.c allows 65532x65535, whose sizeimage
      overflows 32 bits.
  - check: framesizes.sizes_are_listed
    device: imx7-csi-capture
    seen: and is continuous
    reason: &steps imx7_csi_video_enum_framesizes() in imx7-media-csi.c calls its range continuous,
      though the width has steps of 8 bytes.
  - check: framesizes.each_format_has_its_lists
    device: imx7-csi-capture
    seen: and is continuous
    reason: *steps
  - check: subdev.unsupported_format.huge
    device: imx7-csi-bridge
    seen: format.width is 4294967295
    reason: &any-size imx7_csi_try_fmt() in imx7-media-csi.c keeps any width and height on the sink pad.
  - check: subdev.unsupported_format.blank
    device: imx7-csi-bridge
    seen: format.width is 0
    reason: *any-size
