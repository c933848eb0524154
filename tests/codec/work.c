// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The queues, and what becomes of their buffers. All of it runs with the one lock. */

#include "testcodec.h"

static struct vb2_v4l2_buffer *next_capture(struct context *ctx)
{
	return ctx->capture.streaming ? v4l2_m2m_dst_buf_remove(ctx->fh.m2m_ctx) : NULL;
}

static void finish(struct side *side, struct vb2_v4l2_buffer *buffer, bool good)
{
	buffer->sequence = side->sequence++;
	buffer->field = V4L2_FIELD_NONE;
	v4l2_m2m_buf_done(buffer, good ? VB2_BUF_STATE_DONE : VB2_BUF_STATE_ERROR);
}

static void paint(const struct v4l2_pix_format *pix, u8 *to, const struct record *record)
{
	bool swapped = pix->pixelformat == V4L2_PIX_FMT_NV21;
	const u8 *from = record->nv12;
	u32 x, y;

	memset(to, 0x80, pix->sizeimage);
	if (!record->length)
		return;
	for (y = 0; y < record->height; y++, from += record->width)
		memcpy(to + y * pix->bytesperline, from, record->width);
	to += pix->height * pix->bytesperline;
	for (y = 0; y < record->height / 2; y++, from += record->width)
		for (x = 0; x < record->width; x++)
			to[y * pix->bytesperline + x] = from[x ^ swapped];
}

static bool give_picture(struct context *ctx)
{
	const struct v4l2_pix_format *pix = &ctx->capture.format;
	struct vb2_v4l2_buffer *buffer = next_capture(ctx);
	bool fits;

	if (!buffer)
		return false;
	fits = vb2_plane_size(&buffer->vb2_buf, 0) >= pix->sizeimage;
	if (fits)
		paint(pix, vb2_plane_vaddr(&buffer->vb2_buf, 0), ctx->held[0].record);
	vb2_set_plane_payload(&buffer->vb2_buf, 0, fits ? pix->sizeimage : 0);
	v4l2_m2m_buf_copy_metadata(&ctx->held[0].origin, buffer, false);
	memmove(ctx->held, ctx->held + 1, --ctx->holds * sizeof(*ctx->held));
	finish(&ctx->capture, buffer, fits);
	return true;
}

static void stop_with(struct context *ctx, struct vb2_v4l2_buffer *last)
{
	vb2_set_plane_payload(&last->vb2_buf, 0, 0);
	last->flags |= V4L2_BUF_FLAG_LAST;
	finish(&ctx->capture, last, true);
	ctx->stopped = true;
}

static bool change_size(struct context *ctx, const struct record *record)
{
	static const struct v4l2_event change = {
		.type = V4L2_EVENT_SOURCE_CHANGE,
		.u.src_change.changes = V4L2_EVENT_SRC_CH_RESOLUTION,
	};
	struct vb2_v4l2_buffer *last = next_capture(ctx);

	if (!last && ctx->capture.streaming)
		return false;
	testcodec_resize(ctx, record->width, record->height);
	if (ctx->parsed || !ctx->is->late_format)
		v4l2_event_queue_fh(&ctx->fh, &change);
	ctx->parsed = true;
	if (last)
		stop_with(ctx, last);
	return true;
}

static bool end_drain(struct context *ctx)
{
	static const struct v4l2_event end = { .type = V4L2_EVENT_EOS };
	struct vb2_v4l2_buffer *last = next_capture(ctx);

	if (last) {
		v4l2_event_queue_fh(&ctx->fh, &end);
		stop_with(ctx, last);
		ctx->draining = false;
	}
	return false;
}

static bool decode(struct context *ctx, struct vb2_v4l2_buffer *input)
{
	bool drained = ctx->draining && !ctx->to_drain, changes;
	const struct record *record = NULL;

	if (input && !drained)
		record = testcodec_find(vb2_plane_vaddr(&input->vb2_buf, 0),
					vb2_get_plane_payload(&input->vb2_buf, 0));
	changes = record && record->key && (!ctx->parsed || record->width != ctx->visible.width);
	if (ctx->holds > (changes || drained ? 0 : ctx->is->delay))
		return give_picture(ctx);
	if (drained)
		return end_drain(ctx);
	if (changes)
		return change_size(ctx, record);
	if (!input || (ctx->parsed && !ctx->capture.streaming))
		return false;

	ctx->has_reference |= record && record->key;
	if (record && ctx->has_reference && record->width == ctx->visible.width) {
		ctx->held[ctx->holds].record = record;
		ctx->held[ctx->holds++].origin = *input;
	}
	ctx->to_drain -= ctx->draining;
	finish(&ctx->output, v4l2_m2m_src_buf_remove(ctx->fh.m2m_ctx), record);
	return true;
}

static bool encode(struct context *ctx, struct vb2_v4l2_buffer *input)
{
	static const u8 empty[] = { 0xff, 0xd8, 0xff, 0xd9 };
	struct vb2_v4l2_buffer *buffer = input ? next_capture(ctx) : NULL;

	if (!buffer)
		return false;
	memcpy(vb2_plane_vaddr(&buffer->vb2_buf, 0), empty, sizeof(empty));
	vb2_set_plane_payload(&buffer->vb2_buf, 0, sizeof(empty));
	v4l2_m2m_buf_copy_metadata(input, buffer, false);
	finish(&ctx->output, v4l2_m2m_src_buf_remove(ctx->fh.m2m_ctx), true);
	finish(&ctx->capture, buffer, true);
	return true;
}

void testcodec_work(struct work_struct *work)
{
	struct context *ctx = container_of(work, struct context, work.work);
	struct vb2_v4l2_buffer *input;

	mutex_lock(&testcodec_lock);
	do
		input = ctx->output.streaming ? v4l2_m2m_next_src_buf(ctx->fh.m2m_ctx) : NULL;
	while (!ctx->stopped && (ctx->is->encodes ? encode : decode)(ctx, input));
	mutex_unlock(&testcodec_lock);
}

static void resume(struct context *ctx)
{
	ctx->stopped = false;
	vb2_clear_last_buffer_dequeued(v4l2_m2m_get_dst_vq(ctx->fh.m2m_ctx));
	schedule_delayed_work(&ctx->work, 1);
}

int testcodec_command(struct file *file, void *priv, struct v4l2_decoder_cmd *command)
{
	struct context *ctx = context_of(file);
	int err = v4l2_m2m_ioctl_try_decoder_cmd(file, priv, command);

	if (err || ctx->draining)
		return err ?: -EBUSY;
	if (command->cmd == V4L2_DEC_CMD_START) {
		resume(ctx);
	} else if (ctx->output.streaming && ctx->capture.streaming && !ctx->stopped) {
		ctx->draining = true;
		ctx->to_drain = v4l2_m2m_num_src_bufs_ready(ctx->fh.m2m_ctx);
		schedule_delayed_work(&ctx->work, 1);
	}
	return 0;
}

static int queue_setup(struct vb2_queue *queue, unsigned int *count, unsigned int *planes,
		       unsigned int sizes[], struct device *allocators[])
{
	struct context *ctx = vb2_get_drv_priv(queue);

	if (ctx->is->late_format && !ctx->parsed && !V4L2_TYPE_IS_OUTPUT(queue->type))
		return -EINVAL;
	*planes = 1;
	sizes[0] = side_of(ctx, queue->type)->format.sizeimage;
	return 0;
}

static int buf_out_validate(struct vb2_buffer *buffer)
{
	to_vb2_v4l2_buffer(buffer)->field = V4L2_FIELD_NONE;
	return 0;
}

static void buf_queue(struct vb2_buffer *buffer)
{
	struct context *ctx = vb2_get_drv_priv(buffer->vb2_queue);

	v4l2_m2m_buf_queue(ctx->fh.m2m_ctx, to_vb2_v4l2_buffer(buffer));
	schedule_delayed_work(&ctx->work, 1);
}

static int start_streaming(struct vb2_queue *queue, unsigned int count)
{
	struct context *ctx = vb2_get_drv_priv(queue);

	side_of(ctx, queue->type)->streaming = true;
	side_of(ctx, queue->type)->sequence = 0;
	resume(ctx);
	return 0;
}

static void stop_streaming(struct vb2_queue *queue)
{
	struct context *ctx = vb2_get_drv_priv(queue);
	struct v4l2_m2m_ctx *queues = ctx->fh.m2m_ctx;
	bool output = V4L2_TYPE_IS_OUTPUT(queue->type);
	struct vb2_v4l2_buffer *buffer;

	side_of(ctx, queue->type)->streaming = ctx->draining = false;
	if (output) {
		ctx->holds = 0;
		ctx->has_reference = false;
	}
	while ((buffer = v4l2_m2m_buf_remove(output ? &queues->out_q_ctx : &queues->cap_q_ctx)))
		v4l2_m2m_buf_done(buffer, VB2_BUF_STATE_ERROR);
}

const struct vb2_ops testcodec_queue_ops = {
	.queue_setup = queue_setup,
	.buf_out_validate = buf_out_validate,
	.buf_queue = buf_queue,
	.start_streaming = start_streaming,
	.stop_streaming = stop_streaming,
	.wait_prepare = vb2_ops_wait_prepare,
	.wait_finish = vb2_ops_wait_finish,
};
