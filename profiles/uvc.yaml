schema: 1
name: uvc
description: USB webcams. Under `vm`, one that is emulated

modules:
  - name: uvcvideo

emulate: [usb-camera]

devices:
  # Only the emulated camera's name starts with a bracket.
  - name: uvc-camera
    match: {driver: uvcvideo, role: video-capture, card: "[!(]*"}
    optional: true
    expect: [streaming, mmap, userptr, dmabuf]

  - name: uvc-emulated
    match: {driver: uvcvideo, role: video-capture, card: "(emulated) v4l2probe camera*"}
    optional: true
    expect: [streaming, mmap, userptr, dmabuf, media]
    virtual: true
    slowness: 2 # It shares the guest's processors with the checks.
    levers:
      fail-next-start:
        command: [touch, /run/usb-camera/stalled]
        release: [rm, -f, /run/usb-camera/stalled]
      starve:
        command: [touch, /run/usb-camera/starved]
        release: [rm, -f, /run/usb-camera/starved]
      colour-bars:
        command: [touch, /run/usb-camera/bars]
        release: [rm, -f, /run/usb-camera/bars]
      disconnect:
        command: [/run/usb-camera/unplug, "{node}"]
        release: [rm, -f, /run/usb-camera/unplugged]

  - name: uvc-metadata
    match: {driver: uvcvideo, role: meta-capture}
    optional: true
    expect: [streaming, mmap]
    companions: {match: {role: video-capture}}

  - name: uvc-media
    match: {driver: uvcvideo, role: media}
    optional: true

known:
  - check: enomem.*
    seen: dma_buf_vmap+
    intermittent: true # Once in a boot.
    reason: dma_buf_vmap() has WARN_ON_ONCE for any error of the exporter. So QBUF of a DMABUF logs a
      WARNING when vb2_vmalloc_map_dmabuf() only lacks memory.
  - check: streamon.needs_buffers*.capture*
    kernels: &older "<7.3"
    seen: gave EBUSY
    reason: &unprivileged >-
      uvcvideo lets only one handle use the queue, and gives that right with buffers or a format.
      uvc_has_privileges() makes every other handle get EBUSY, also while nobody has the right.
  - {check: streamoff.succeeds_without_buffers.capture, kernels: *older, seen: EBUSY, reason: *unprivileged}
  - {check: reqbufs.count_is_what_exists.capture, kernels: *older, seen: gave EBUSY, reason: *unprivileged}
  - {check: querybuf.strangers_are_refused.capture, kernels: *older, seen: gave EBUSY, reason: *unprivileged}
  - {check: qbuf.strangers_are_refused.capture, kernels: *older, seen: gave EBUSY, reason: *unprivileged}
  - {check: dqbuf.mistakes_are_refused.capture, kernels: *older, seen: gave EBUSY, reason: *unprivileged}
  - {check: expbuf.mistakes_are_refused.capture, kernels: *older, seen: gave EBUSY, reason: *unprivileged}
  - check: create-bufs.zero_only_asks.capture
    kernels: *older
    seen: gave EBUSY
    reason: uvc_ioctl_create_bufs() asks for the right to the queue even when the count is 0.
  - check: streamoff.unsupported_type_*.capture*
    kernels: *older
    seen: succeeded; expected EINVAL
    reason: uvc_ioctl_streamoff() drops the result of uvc_queue_streamoff(), and returns 0.
  - check: colorimetry.capture_ignores_a_plain_request
    seen: quantization
    reason: uvc_v4l2_try_format() sets the rest of the colorimetry, but leaves the quantization.
  - check: format.awkward_request_is_adjusted.meta-capture
    kernels: *older
    seen: gives 0x00000000
    reason: >-
      uvc_meta_v4l2_try_format() grants the camera's own metadata format, which is 0 for a camera
      that has none.
  - check: control.value_out_of_range_is_clamped_or_refused
    seen: set to -1,
    reason: &unsigned >-
      uvc_ctrl_set() clamps an unsigned control's value as unsigned, so -1 becomes the maximum.
  - {check: ext-ctrls.try_gives_the_closest_value, seen: "tried with -1,", reason: *unsigned}
  - check: ext-ctrls.empty_call_tells_which_classes_exist
    seen: succeeded; expected EINVAL
    reason: >-
      uvc_ioctl_g_ext_ctrls() and its siblings look at the class only through the controls, so with
      none every class seems to exist.
  - check: event.idle_call_leaves_no_trace
    seen: setting the value that it has gives an event
    reason: uvc_ctrl_send_events() sends CH_VALUE for every control that was written, changed or not.
  - check: media.entities
    seen: name is not unique
    reason: uvc_register_video_device() gives the video and the metadata node the camera's name.
  - check: ext-ctrls.unknown_id_spoils_the_whole_call
    kernels: &newer ">6.12"
    seen: VIDIOC_G_EXT_CTRLS gives error_idx 1
    reason: >-
      For G_EXT_CTRLS, uvc_ctrl_is_accessible() returns the bool from uvc_ctrl_is_readable() as if it
      were an errno. uvc_ctrl_check_access() stops at the first readable control, and validates no other.
  - check: queryctrl.sizes_add_up
    kernels: *newer
    seen: 0001 has 0 elements of 0 bytes
    reason: uvc_query_v4l2_class() leaves elems and elem_size at 0 for the control that heads a class.
  - check: streamon.timestamps_follow_the_clock
    device: uvc-emulated
    seen: a timestamp went back
    intermittent: true
    reason: >-
      uvc_video_copy_data_work() runs on an unbound workqueue, and a buffer is done when its last copy
      ends. When two frames arrive close together, the second can be dequeued before the first.
