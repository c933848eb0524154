schema: 1
description: The CSI-2 receiver of the Raspberry Pi 5, behind an OV5648
soc: rp1-cfe.dtsi
modules: [{name: rp1-cfe}, {name: ov5648}]

devices:
  # Channels 2 and 3 run the same code, and channel 1 its half for metadata. Only the first has a
  # route without the streams API. The sensor sends no metadata, so that queue cannot stream.
  - name: rp1-cfe-channel
    match: {driver: rp1-cfe, entity: rp1-cfe-csi2-ch0}
    virtual: true

  # fe-image1 runs the same code.
  - name: rp1-cfe-image
    match: {driver: rp1-cfe, entity: rp1-cfe-fe-image0}
    virtual: true
    format: {width: 640, height: 480, pixelformat: BYR2}
    pipeline:
      links:
        - &input {source: csi2, source-pad: 1, sink: pisp-fe, sink-pad: 0}
        - &configured {source: rp1-cfe-fe-config, source-pad: 0, sink: pisp-fe, sink-pad: 1}
        - {source: pisp-fe, source-pad: 2, sink: rp1-cfe-fe-image0, sink-pad: 0}
      # The front end takes only 16 bits. The sensor has this name if its bus is the guest's first.
      pads: &pads
        - {entity: ov5648 0-0036, pad: 0, code: SBGGR10_1X10, width: 640, height: 480}
        - {entity: csi2, pad: 0, code: SBGGR10_1X10, width: 640, height: 480}
        - {entity: csi2, pad: 1, code: SBGGR16_1X16, width: 640, height: 480}
        - {entity: pisp-fe, pad: 0, code: SBGGR16_1X16, width: 640, height: 480}
    companions:
      - &config
        match: {entity: rp1-cfe-fe-config}
        # The least of struct pisp_fe_config that the driver takes: the input is enabled, is
        # streaming, and has 640x480 pixels.
        payload: &job {patches: {0x24: 1, 0x2c: 1, 0x30: [0x80, 0x02, 0xe0, 0x01]}}
  - name: rp1-cfe-stats
    match: {driver: rp1-cfe, entity: rp1-cfe-fe-stats}
    virtual: true
    pipeline: &to-stats
      links:
        - *input
        - *configured
        - {source: pisp-fe, source-pad: 4, sink: rp1-cfe-fe-stats, sink-pad: 0}
      pads: *pads
    companions: [*config]
  - name: rp1-cfe-config
    match: {driver: rp1-cfe, entity: rp1-cfe-fe-config}
    virtual: true
    payload: *job
    pipeline: *to-stats
    companions: [{match: {entity: rp1-cfe-fe-stats}}]

  - name: rp1-cfe-csi2
    match: {driver: rp1-cfe, entity: csi2}
    virtual: true
  - name: rp1-cfe-fe
    match: {driver: rp1-cfe, entity: pisp-fe}
    virtual: true
  - name: rp1-cfe-media
    match: {driver: rp1-cfe, role: media}
    virtual: true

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
  - check: buffer.flags_and_field_are_valid
    seen: field is 0
    reason: cfe_process_buffer_complete() in cfe.c sets a buffer's sequence number, and nothing sets
      its field.
  - check: format.awkward_request_is_adjusted
    seen: fmt.pix.sizeimage is 0
    reason: cfe_calc_vid_format_size_bpl() in cfe.c allows a bytesperline of up to 0xffffff00, with
      which sizeimage overflows 32 bits.
  - check: subdev.format_sticks
    device: rp1-cfe-csi2
    seen: unlike what S_FMT returned
    reason: &csi2-source On a source pad csi2_pad_set_fmt() in csi2.c stores only the code, and
      returns the rest of the request as it came.
  - {check: subdev.unsupported_format, device: rp1-cfe-csi2, seen: "pad 1, TRY", reason: *csi2-source}
  - check: subdev.unsupported_format
    device: rp1-cfe-csi2
    seen: format.width is
    reason: On the sink pad csi2_pad_set_fmt() in csi2.c keeps any width and height.
  - check: subdev.format_sticks
    device: rp1-cfe-fe
    seen: unlike what S_FMT returned
    reason: &fe-output On an output pad pisp_fe_pad_set_fmt() in pisp-fe.c stores at most the code, and
      returns the rest of the request as it came.
  - {check: subdev.unsupported_format, device: rp1-cfe-fe, seen: "pad 2, TRY", reason: *fe-output}
  - {check: subdev.unsupported_format, device: rp1-cfe-fe, seen: "pad 3, TRY", reason: *fe-output}
  - check: subdev.unsupported_format
    device: rp1-cfe-fe
    seen: format.width is
    reason: On the input pad pisp_fe_pad_set_fmt() in pisp-fe.c keeps any width and height.
