schema: 1
description: The ISP back end of the Raspberry Pi 5
soc: pisp-be.dtsi
modules: [{name: pisp-be}]

devices:
  - name: pispbe-input
    match: {driver: pispbe, entity: pispbe-input}
    virtual: true
    format: &small {width: 64, height: 64}
    companions:
      - &output {match: {entity: pispbe-output0}, format: *small}
      - &config
        match: {entity: pispbe-config}
        # The least of struct pisp_be_tiles_config that the driver takes, which is enough for the
        # model but not for a chip: rgb_enables is INPUT | OUTPUT0, and num_tiles is 1.
        payload: &job {patches: {0x74: [0x01, 0x00, 0x04], 0x414c: 1}}
  - name: pispbe-output0
    match: {driver: pispbe, entity: pispbe-output0}
    virtual: true
    format: *small
    companions: [&input {match: {entity: pispbe-input}, format: *small}, *config]
  - name: pispbe-config
    match: {driver: pispbe, entity: pispbe-config}
    virtual: true
    payload: *job
    companions: [*input, *output]
  - name: pispbe-media
    match: {driver: pispbe, role: media}
    virtual: true

known:
  - check: input.enumeration
    seen: gave ENOTTY
    reason: &connectors pispbe_node_ioctl_ops in pisp_be.c has no calls for inputs or outputs, and the
      nodes do not claim IO_MC, for which the core would supply them.
  - check: output.enumeration
    seen: gave ENOTTY
    reason: *connectors
  - check: format.awkward_request_is_adjusted
    seen: plane_fmt[0].sizeimage is 0
    reason: pispbe_set_plane_params() in pisp_be.c works out sizeimage in 32 bits, which overflow at the
      65536x65536 that pispbe_try_format() grants.
  - check: format.listed_formats_are_granted
    seen: plane_fmt[1].sizeimage is
    reason: pispbe_set_plane_params() in pisp_be.c gives the chroma planes of YM12, YM16 and their
      like the luma plane's bytesperline, but a sizeimage for half of that.
  - check: format.listed_formats_are_granted
    seen: "GREY, field=1, …): fmt.pix_mp.plane_fmt[0].sizeimage is 0"
    reason: GREY has no plane_factor in pisp_be_formats.h, so pispbe_set_plane_params() gives it a
      sizeimage of 0.
  - check: format.planar_sizes_are_rounded
    seen: is granted at 65x65
    reason: pispbe_try_format() in pisp_be.c limits the size, but does not round it for subsampled
      chroma.
  - check: colorimetry.capture_ignores_a_plain_request
    seen: fmt.pix_mp.colorspace is
    reason: pispbe_try_format() in pisp_be.c keeps the application's colorspace on a capture node,
      and never looks at SET_CSC.
  - check: buffer.flags_and_field_are_valid.capture-mplane
    seen: field is 0
    reason: pispbe_isr_jobdone() in pisp_be.c sets a buffer's timestamp and sequence, and nothing sets
      its field.
