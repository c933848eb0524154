schema: 1
description: The CSI-2 receiver of the Raspberry Pi 5, behind an OV5648
soc: rp1-cfe.dtsi
modules: [{name: rp1-cfe}, {name: ov5648}]

devices:
  - name: rp1-cfe-channel
    match: {driver: rp1-cfe, entity: rp1-cfe-csi2-ch0}
    virtual: true
    clauses: [streamon.*, streamoff.*]

known:
  - check: streamon.mismatched_*
    seen: gave EINVAL; expected EPIPE
    reason: cfe_video_link_validate() in cfe.c returns EINVAL when the node's format differs from its pad's.
  - check: streamon.missing_link_is_refused
    seen: gave EINVAL; expected ENOLINK
    reason: cfe_start_streaming() in cfe.c returns EINVAL when the node's link is disabled.
  - check: streamoff.succeeds_without_buffers
    seen: = EINVAL; expected success
    intermittent: true
    reason: The node has one queue for video and metadata, whose type only cfe_vb2_ioctl_reqbufs() and
      cfe_vb2_ioctl_create_bufs() in cfe.c change. STREAMOFF refuses whichever type was not requested last.
