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

known:
  - check: format.awkward_request_is_adjusted.output-mplane
    seen: to compressed data
    reason: rkvdec_try_output_fmt() in rkvdec.c leaves a coded format's bytesperline as it was given.
  - check: buffer.codec_counts_its_frames
    seen: sequence is 0
    reason: Nothing in rkvdec.c sets a buffer's sequence number.
