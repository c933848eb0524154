# The bugs that are put back. docs/benchmarks.md describes the keys, and edits.py the edits.

# Pictures

mirror-inverted:
  fix: c7df6f339af9
  moved: true
  rig: vivid
  effect: The picture is mirrored while HFLIP is 0, and not while it is 1.
  edits:
    - {in: vivid-ctrls.c vivid_user_vid_s_ctrl, replace: dev->sensor_hflip ^ dev->hflip, with: "!dev->hflip"}

flip-stays-on:
  fix: d5d08ad330c9
  moved: true
  rig: vim2m
  effect: Once VFLIP has been 1, the picture stays upside down.
  edits:
    - {in: vim2m.c vim2m_s_ctrl, skip: "ctx->mode &= ~MEM2MEM_VFLIP;"}

input-channels-swapped:
  fix: 4640ec1cb012
  moved: true
  rig: vim2m
  effect: Red and blue change places when BGR24 is converted or scaled.
  edits:
    - in: vim2m.c copy_two_pixels
      before: switch (out->fourcc)
      do: if (in->fourcc == V4L2_PIX_FMT_BGR24) swap(r, b);

brightness-inverted:
  fix: a1956bf53a27
  moved: true
  rig: vivid
  effect: A higher brightness gives a darker picture.
  edits:
    - in: vivid-ctrls.c vivid_user_vid_s_ctrl
      replace: tpg_s_brightness(&dev->tpg, <<dev->input_brightness[dev->input]>>)
      with: 255 - dev->input_brightness[dev->input]

crop-shifts-chroma:
  fix: 5f25abec8f21
  moved: true
  rig: vicodec
  effect: With a crop that is lower than the buffer, the encoder takes planar chroma from the wrong rows.
  edits:
    - {in: codec-v4l2-fwht.c v4l2_fwht_encode, replace: state->coded_height, with: state->visible_height}

decoded-in-first-layout:
  fix: 44693d74f565
  moved: true
  rig: vicodec
  effect: A decoder that is asked for YVU420 writes YUV420.
  edits:
    - in: codec-v4l2-fwht.c v4l2_fwht_decode
      before: if (info->planes_num == 3)
      do: if (info->id == V4L2_PIX_FMT_YVU420) { dst_rf.cb = dst_rf.cr; dst_rf.cr += dst_size / 4; }

alpha-drops-plane-flags:
  fix: "vicodec: bugfix - replace '=' with '|='"
  rig: vicodec
  effect: A noisy frame with alpha is not marked as uncompressed, and does not decode to itself.
  edits:
    - {in: codec-fwht.c fwht_encode_frame, before: encoding |= encode_plane(frm->alpha, do: encoding = 0;}

best-quality-is-worst:
  fix: 0aeccc63f3bc
  moved: true
  rig: vicodec
  effect: The lowest quantizer for I frames encodes as the highest does.
  edits:
    - in: vicodec-core.c vicodec_s_ctrl
      after: i_frame_qp = ctrl->val;
      do: if (ctrl->val == ctrl->minimum) ctx->state.i_frame_qp = ctrl->maximum;

# Formats and selections

chroma-plane-size:
  fix: 0fd7c0c2c156
  rig: vivid-mplane
  effect: For NV12M, CREATE_BUFS refuses the capture format's sizes, and the output's G_FMT differs from S_FMT.
  edits:
    - in: vivid-vid-cap.c vid_cap_queue_setup
      replace: "* h / <<dev->fmt_cap->vdownsampling[p]>>"
      with: "1"
    - {in: vivid-vid-out.c vivid_g_fmt_vid_out, replace: "<<fmt->vdownsampling[p]>> +", with: "1"}

odd-height:
  fix: "vivid: round the height down to the vertical subsampling factor"
  rig: vivid
  corrupts: true
  effect: On an input that scales, NV12 keeps an odd height, and sizeimage lacks half a chroma line.
  edits:
    - {in: vivid-vid-cap.c vivid_try_fmt_vid_cap, skip: "mp->height = rounddown(mp->height, vdiv);"}

stride-unbounded:
  fix: 0bac73adea4d
  moved: true
  rig: vivid
  corrupts: true
  effect: A huge bytesperline is kept, and sizeimage overflows.
  edits:
    - {in: vivid-vid-cap.c vivid_try_fmt_vid_cap, replace: "= <<max_bpl>>;", with: "pfmt[p].bytesperline"}

no-frame-sizes:
  fix: ad4c65fa30cf
  rig: vimc
  effect: ENUM_FRAMESIZES gives EINVAL for every listed format.
  edits:
    - in: vimc-capture.c vimc_capture_enum_framesizes
      before: if (!vpix)
      do: vpix = vimc_pix_map_by_code(fsize->pixel_format);

try-format-ignored:
  fix: c0e97a4b4f20
  moved: true
  rig: vimc
  effect: A sensor answers every TRY format with its default.
  edits:
    - in: vimc-sensor.c vimc_sensor_set_fmt
      before: vimc_sensor_adjust_fmt(
      do: if (fmt->which == V4L2_SUBDEV_FORMAT_TRY) fmt->format = *mf;

vbi-reserved-kept:
  fix: ee8951e56c0f
  rig: vivid-vbi
  effect: S_FMT and TRY_FMT of raw VBI return the caller's reserved fields.
  edits:
    - {in: v4l2-ioctl.c v4l_s_fmt, skip: "<<memset_after(p, 0, fmt.vbi.flags);>> return ops->vidioc_s_fmt_vbi_cap"}
    - {in: v4l2-ioctl.c v4l_try_fmt, skip: "<<memset_after(p, 0, fmt.vbi.flags);>> return ops->vidioc_try_fmt_vbi_cap"}
    - {in: vivid-vbi-cap.c vivid_g_fmt_vbi_cap, skip: "vbi->reserved[0] = 0;"}
    - {in: vivid-vbi-cap.c vivid_g_fmt_vbi_cap, skip: "vbi->reserved[1] = 0;"}

standard-changes-with-buffers:
  fix: 7e40e0bb7789
  moved: true
  rig: vivid
  corrupts: true
  effect: S_STD succeeds while buffers exist, and the frame outgrows them.
  edits:
    - {in: vivid-vid-cap.c vivid_vid_cap_s_std, skip: return -EBUSY;}
    - &no_warning
      {in: vivid-vid-cap.c vivid_update_format_cap, replace: vb2_is_busy(&dev->vb_vid_cap_q), with: "false"}

blanking-unchecked:
  fix: 4b6d66a45ed3
  rig: vivid
  effect: S_DV_TIMINGS divides by zero when the blanking makes the line's length wrap to 0.
  edits:
    - {in: v4l2-dv-timings.c v4l2_valid_dv_timings, before: if (!bt->interlaced && (bt->il_vbackporch, do: return true;}

compose-outside-buffer:
  fix: 94a7ad928346
  rig: vivid
  corrupts: true
  effect: A larger crop grows a small compose rectangle at the buffer's edge past that edge.
  edits:
    - {in: vivid-vid-cap.c vivid_vid_cap_s_selection, skip: "v4l2_rect_map_inside(compose, &fmt);"}

# Controls

control-resets-format:
  fix: c2d1a2130c93
  rig: vivid
  corrupts: true
  effect: Between REQBUFS and STREAMON, switching the scaler is accepted and resets the format.
  edits:
    - {in: vivid-ctrls.c vivid_vid_cap_s_ctrl, skip: "<<return -EBUSY;>> dev->has_crop_cap"}
    - {in: vivid-ctrls.c vivid_vid_cap_s_ctrl, skip: "<<return -EBUSY;>> dev->has_compose_cap"}
    - {in: vivid-ctrls.c vivid_vid_cap_s_ctrl, skip: "<<return -EBUSY;>> dev->has_scaler_cap"}
    - *no_warning

event-claims-flags:
  fix: c31cffd5ae2c
  moved: true
  rig: vim2m
  effect: The event for a new value also claims that the flags changed. In uvcvideo only some did.
  edits:
    - in: v4l2-ctrls-core.c fill_event
      after: ev->u.ctrl.changes = changes;
      do: ev->u.ctrl.changes |= V4L2_EVENT_CTRL_CH_FLAGS;

# Buffers and timing

last-in-first-out:
  fix: bc4574c265ed
  moved: true
  rig: vivid
  effect: The buffer that was queued last is filled first.
  edits:
    - in: vivid-kthread-cap.c vivid_thread_vid_cap_tick
      replace: dev->vid_cap_active.next
      with: dev->vid_cap_active.prev

field-any:
  fix: 7b12ab055ede
  moved: true
  rig: vim2m
  effect: Capture buffers come back with the field ANY.
  edits:
    - {in: vim2m.c device_process, before: if (ctx->mode & MEM2MEM_VFLIP), do: out_vb->field = V4L2_FIELD_ANY;}

dequeued-offset:
  fix: 8310ca94075e
  rig: vim2m
  effect: The offset that DQBUF gives for a capture buffer is that of an output buffer.
  edits:
    - {in: v4l2-mem2mem.c v4l2_m2m_dqbuf, skip: "v4l2_m2m_adjust_mem_offset(vq, buf);"}

no-buffer-limit:
  fix: "vb2: refactor setting flags and caps, fix missing cap"
  rig: vivid
  effect: CREATE_BUFS reports max_num_buffers when it allocates, and not with a count of 0.
  edits:
    - {in: videobuf2-v4l2.c vb2_ioctl_create_bufs, replace: "&p->max_num_buffers", with: "NULL"}

remove-during-read:
  fix: 27afd6e066cf
  rig: vivid
  corrupts: true
  effect: REMOVE_BUFS frees the buffer that a partial read() is in the middle of.
  edits:
    - {in: videobuf2-v4l2.c vb2_ioctl_remove_bufs, replace: vb2_fileio_is_active(vdev->queue), with: "false"}

frame-flags-lost:
  fix: "vb2: fix incorrect v4l2_buffer->flags handling"
  rig: vim2m
  effect: The frame type and timecode flags of an output buffer do not reach the capture buffer.
  edits:
    - in: videobuf2-v4l2.c __fill_v4l2_buffer
      after: b->flags = vbuf->flags;
      do: >-
        b->flags &= ~(V4L2_BUF_FLAG_KEYFRAME | V4L2_BUF_FLAG_PFRAME | V4L2_BUF_FLAG_BFRAME |
        V4L2_BUF_FLAG_TIMECODE);

video-stops-with-vbi:
  fix: b4add02d2236
  rig: vivid-vbi
  corrupts: true
  effect: Video that is started while VBI streams gives no more frames once VBI stops.
  edits:
    - {in: vivid-vid-cap.c vid_cap_start_streaming, before: dev->vid_cap_seq_count = 0;, do: if (dev->kthread_vid_cap) return 0;}

twice-the-rate:
  fix: 90289b67c5c1
  moved: true
  rig: vivid
  effect: Progressive frames come at twice the rate that G_PARM gives.
  edits:
    - in: vivid-kthread-cap.c vivid_thread_vid_cap
      after: timeperframe_vid_cap.denominator;
      do: if (dev->field_cap == V4L2_FIELD_NONE) denominator *= 2;

sequence-counts-double:
  fix: f078966ca1fb
  moved: true
  rig: vivid
  effect: Sequence numbers rise by two, though the timestamps show no lost frame.
  edits:
    - {in: vivid-kthread-cap.c vivid_fillbuff, after: buf->vb.sequence = dev->vid_cap_seq_count;, do: buf->vb.sequence *= 2;}

# Codecs

coded-size-writable:
  fix: "vicodec: make encoder CAPTURE dimensions read-only"
  rig: vicodec
  corrupts: true
  effect: S_FMT sets an encoder's capture size, and with it sizeimage, below what its input needs.
  edits:
    - {in: vicodec-core.c vidioc_try_fmt_vid_cap, replace: "(<<ctx->is_enc>>) { pix->width", with: "false"}

poll-hides-output:
  fix: 566463afdbc4
  rig: vicodec
  effect: After the last capture buffer, poll() does not report a finished output buffer.
  edits:
    - in: v4l2-mem2mem.c v4l2_m2m_poll_for_data
      before: spin_lock_irqsave(&src_q->done_lock
      do: if (dst_q->last_buffer_dequeued) return EPOLLIN | EPOLLRDNORM;

no-first-source-change:
  fix: b833b178498d
  moved: true
  rig: vicodec
  effect: The first source change does not come if the capture queue already has the stream's size.
  edits:
    - in: vicodec-core.c vicodec_buf_queue
      before: update_capture_data_from_header(ctx);
      do: |
        struct vicodec_q_data *set = get_q_data(ctx, V4L2_BUF_TYPE_VIDEO_CAPTURE);
        if (set->coded_width == ntohl(ctx->state.header.width) &&
            set->coded_height == ntohl(ctx->state.header.height)) {
            update_capture_data_from_header(ctx);
            ctx->first_source_change_sent = true;
            v4l2_m2m_buf_queue(ctx->fh.m2m_ctx, vbuf);
            return;
        }

no-last-buffer-at-change:
  fix: 1c2786632e20
  moved: true
  rig: vicodec
  effect: No capture buffer has the LAST flag when the size changes within a stream.
  edits:
    - {in: vicodec-core.c set_last_buffer, skip: dst_buf->flags |= V4L2_BUF_FLAG_LAST;}

early-stop-ignored:
  fix: "vicodec-core.c: vicodec_decoder_cmd()"
  rig: vicodec
  effect: A stop command that comes before the capture queue streams succeeds, and no drain follows.
  edits:
    - in: vicodec-core.c vicodec_decoder_cmd
      before: ret = v4l2_m2m_ioctl_decoder_cmd(
      do: if (!vb2_is_streaming(v4l2_m2m_get_dst_vq(ctx->fh.m2m_ctx))) return 0;

# Pipelines, error paths and crashes

links-not-validated:
  fix: 2dc5d5d401f5
  moved: true
  rig: vimc
  corrupts: true
  effect: STREAMON succeeds with different formats on the two ends of a link between sub-devices.
  edits:
    - {in: vimc-common.c vimc_ent_sd_register, skip: sd->entity.ops = &vimc_ent_sd_mops;}

failed-start-keeps-buffers:
  fix: 4cf3b6fd54eb
  moved: true
  rig: vivid
  corrupts: true
  effect: A failed STREAMON leaves the buffers with the driver, and videobuf2 logs a WARNING.
  edits:
    - {in: vivid-vid-cap.c vid_cap_start_streaming, replace: if (<<err>>), with: "0"}

failed-start-returns-errors:
  fix: 0ada1697ed42
  moved: true
  rig: vimc
  effect: A STREAMON that fails link validation returns the buffers as errors, with a WARNING.
  edits:
    - in: vimc-capture.c vimc_capture_start_streaming
      replace: "<<VB2_BUF_STATE_QUEUED>>); return ret; } ret ="
      with: VB2_BUF_STATE_ERROR

failed-start-returns-one:
  fix: 0d75bb6ae127
  moved: true
  rig: vivid
  effect: A STREAMON that cannot start returns 1.
  edits:
    - {in: vivid-vid-cap.c vid_cap_start_streaming, replace: -EINVAL, with: "1"}

abort-keeps-buffers:
  fix: cf6acb73b050
  moved: true
  rig: vim2m
  effect: STREAMOFF or close() during a job leaves its two buffers active, and videobuf2 logs a WARNING.
  edits:
    - in: vim2m.c device_work
      before: curr_ctx->num_processed++;
      do: |
        if (curr_ctx->aborting) {
            curr_ctx->num_processed = 0;
            v4l2_m2m_job_finish(vim2m_dev->m2m_dev, curr_ctx->fh.m2m_ctx);
            return;
        }

missing-fallback-format:
  fix: 20aa934ace69
  moved: true
  rig: vim2m
  effect: TRY_FMT of an unknown output format oopses.
  edits:
    - {in: vim2m.c vidioc_try_fmt_vid_out, replace: "formats[0].fourcc", with: V4L2_PIX_FMT_MPEG2}

pad-call-deadlocks:
  fix: 298d1471cf83
  moved: true
  rig: vimc
  effect: A sensor's ENUM_FRAME_SIZE takes the state's lock a second time, and never returns.
  edits:
    - {in: vimc-sensor.c vimc_sensor_enum_frame_size, before: if (fse->index), do: mutex_lock(sd_state->lock);}

# Leaks

close-leaks-controls:
  fix: 4797a3dd46f2
  moved: true
  rig: vim2m
  effect: Every open and close loses the handle's controls, which /proc/slabinfo shows.
  edits:
    - {in: vim2m.c vim2m_release, skip: v4l2_ctrl_handler_free(&ctx->hdl);}

ioctl-leaks-array:
  fix: fb18802a338b
  rig: vim2m
  effect: Every ioctl with an array loses its kernel copy. The original lost the other copy, in larger ioctls only.
  edits:
    - {in: v4l2-ioctl.c video_usercopy, skip: kvfree(array_buf);}

try-format-leaks:
  fix: 43e5302d2233
  moved: true
  rig: vivid
  effect: Every TRY_FMT or S_FMT of an unknown pixel format loses 256 bytes.
  edits:
    - in: vivid-vid-cap.c vivid_try_fmt_vid_cap
      before: mp->pixelformat = V4L2_PIX_FMT_YUYV;
      do: void *volatile lost __maybe_unused = kzalloc(256, GFP_KERNEL);

failed-start-leaks:
  fix: 11beb0fc346e
  moved: true
  rig: vivid
  effect: Every failed STREAMON loses 128 kB, which VmallocUsed shows.
  edits:
    - in: vivid-vid-cap.c vid_cap_start_streaming
      before: return err;
      do: "void *volatile lost __maybe_unused = err ? vmalloc(128 << 10) : NULL;"

# Races

stop-drops-the-lock:
  fix: 6dcd5d7a7a29
  rig: vivid
  corrupts: true
  effect: While one thread stops the stream, another can queue a buffer, which the driver then keeps.
  edits:
    - {in: vivid-kthread-cap.c vivid_stop_generating_vid_cap, before: kthread_stop(, do: mutex_unlock(&dev->mutex);}
    - {in: vivid-kthread-cap.c vivid_stop_generating_vid_cap, after: dev->kthread_vid_cap = NULL;, do: mutex_lock(&dev->mutex);}

request-list-unlocked:
  fix: be7e8af98f3a
  rig: vim2m
  corrupts: true
  effect: Filling one request while another thread reinitializes another corrupts a list, which DEBUG_LIST reports.
  edits:
    - {in: v4l2-ctrls-request.c v4l2_ctrl_request_bind, skip: mutex_lock(from->lock);}
    - {in: v4l2-ctrls-request.c v4l2_ctrl_request_bind, skip: mutex_unlock(from->lock);}

abort-does-not-wait:
  fix: 8cd35ceadcfc
  moved: true
  rig: vim2m
  corrupts: true
  effect: A close() while a job is being started frees the buffers and the context under it.
  edits:
    - in: vim2m.c job_abort
      after: ctx->aborting = 1;
      do: v4l2_m2m_job_finish(ctx->dev->m2m_dev, ctx->fh.m2m_ctx);

job-length-changes:
  fix: "vim2m: keep transaction buffer count stable while streaming"
  rig: vim2m
  corrupts: true
  effect: Raising the buffers per transaction during a job makes it take a buffer that is not there, and oops.
  edits:
    - {in: vim2m.c vim2m_start_streaming, skip: "v4l2_ctrl_grab(ctx->trans_num_bufs_ctrl, true);"}
