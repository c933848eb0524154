// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Formats, and the table of ioctls. */

#include "testcodec.h"

#define CODED_SIZE 65536

static const u32 coded_formats[] = {
	V4L2_PIX_FMT_H264, V4L2_PIX_FMT_VP8, V4L2_PIX_FMT_HEVC, V4L2_PIX_FMT_VP9,
	V4L2_PIX_FMT_MPEG2, V4L2_PIX_FMT_MPEG4, V4L2_PIX_FMT_JPEG,
};

static bool is_coded(struct context *ctx, u32 type)
{
	return V4L2_TYPE_IS_OUTPUT(type) != ctx->is->encodes;
}

/* 0 after the last. */
static u32 listed(struct context *ctx, u32 type, u32 index)
{
	if (!is_coded(ctx, type))
		return index < ARRAY_SIZE(ctx->is->raw) ? ctx->is->raw[index] : 0;
	if (ctx->is->only_jpeg)
		return index ? 0 : V4L2_PIX_FMT_JPEG;
	return index < ARRAY_SIZE(coded_formats) ? coded_formats[index] : 0;
}

static void fit(struct context *ctx, u32 type, struct v4l2_pix_format *pix)
{
	struct v4l2_pix_format granted = {
		.width = ALIGN(clamp(pix->width, 64U, 1024U), 16),
		.height = ALIGN(clamp(pix->height, 64U, 1024U), 16),
		.pixelformat = listed(ctx, type, 0),
		.field = V4L2_FIELD_NONE,
		.colorspace = V4L2_COLORSPACE_REC709,
		.sizeimage = CODED_SIZE,
	};
	u32 i;

	for (i = 0; listed(ctx, type, i); i++)
		if (listed(ctx, type, i) == pix->pixelformat)
			granted.pixelformat = pix->pixelformat;
	if (!is_coded(ctx, type)) {
		/* A decoder pads its pictures both ways, and does not scale. */
		if (!ctx->is->encodes) {
			granted.width = ctx->visible.width;
			granted.height = ALIGN(ctx->visible.height, 32);
		}
		granted.bytesperline = ALIGN(granted.width, 256);
		granted.sizeimage = granted.bytesperline * granted.height * 3 / 2;
	}
	*pix = granted;
}

void testcodec_resize(struct context *ctx, u32 width, u32 height)
{
	ctx->visible = (struct v4l2_rect) { .width = width, .height = height };
	ctx->output.format.width = ctx->capture.format.width = width;
	ctx->output.format.height = ctx->capture.format.height = height;
	fit(ctx, V4L2_BUF_TYPE_VIDEO_OUTPUT, &ctx->output.format);
	fit(ctx, V4L2_BUF_TYPE_VIDEO_CAPTURE, &ctx->capture.format);
}

static int querycap(struct file *file, void *priv, struct v4l2_capability *cap)
{
	const char *name = context_of(file)->is->name;

	strscpy(cap->driver, "testcodec", sizeof(cap->driver));
	strscpy(cap->card, name, sizeof(cap->card));
	snprintf(cap->bus_info, sizeof(cap->bus_info), "platform:testcodec-%s", name);
	return 0;
}

static int enum_fmt(struct file *file, void *priv, struct v4l2_fmtdesc *f)
{
	struct context *ctx = context_of(file);

	f->pixelformat = listed(ctx, f->type, f->index);
	if (V4L2_TYPE_IS_OUTPUT(f->type) && !ctx->is->encodes)
		f->flags = V4L2_FMT_FLAG_DYN_RESOLUTION;
	return f->pixelformat ? 0 : -EINVAL;
}

static int g_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	struct context *ctx = context_of(file);

	if (ctx->is->late_format && !ctx->parsed && !V4L2_TYPE_IS_OUTPUT(f->type))
		return -EINVAL;
	f->fmt.pix = side_of(ctx, f->type)->format;
	return 0;
}

static int try_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	fit(context_of(file), f->type, &f->fmt.pix);
	return 0;
}

static int s_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	struct context *ctx = context_of(file);
	struct v4l2_m2m_ctx *queues = ctx->fh.m2m_ctx;
	bool coded = is_coded(ctx, f->type);

	if (vb2_is_busy(v4l2_m2m_get_vq(queues, f->type)))
		return -EBUSY;
	if (coded && (vb2_is_busy(v4l2_m2m_get_src_vq(queues)) ||
		      vb2_is_busy(v4l2_m2m_get_dst_vq(queues))))
		return -EBUSY;
	if (ctx->is->late_format && ctx->output.streaming)
		return -EBUSY;
	fit(ctx, f->type, &f->fmt.pix);
	if (coded) {
		/* The raw side goes back to its default. */
		ctx->output.format.pixelformat = ctx->capture.format.pixelformat = 0;
		ctx->parsed = false;
	}
	side_of(ctx, f->type)->format = f->fmt.pix;
	side_of(ctx, f->type)->set = true;
	if (V4L2_TYPE_IS_OUTPUT(f->type) || coded)
		testcodec_resize(ctx, f->fmt.pix.width, f->fmt.pix.height);
	return 0;
}

static int g_selection(struct file *file, void *priv, struct v4l2_selection *s)
{
	if (s->type != V4L2_BUF_TYPE_VIDEO_CAPTURE || s->target < V4L2_SEL_TGT_COMPOSE ||
	    s->target > V4L2_SEL_TGT_COMPOSE_BOUNDS)
		return -EINVAL;
	s->r = context_of(file)->visible;
	return 0;
}

static int streamon(struct file *file, void *priv, enum v4l2_buf_type type)
{
	struct context *ctx = context_of(file);

	/* A decoder finds its capture format in the stream. */
	if (ctx->is->needs_formats && !side_of(ctx, type)->set &&
	    (ctx->is->encodes || V4L2_TYPE_IS_OUTPUT(type)))
		return -EINVAL;
	return v4l2_m2m_ioctl_streamon(file, priv, type);
}

static int subscribe(struct v4l2_fh *fh, const struct v4l2_event_subscription *wish)
{
	if (wish->type == V4L2_EVENT_SOURCE_CHANGE)
		return v4l2_src_change_event_subscribe(fh, wish);
	return wish->type == V4L2_EVENT_EOS ? v4l2_event_subscribe(fh, wish, 1, NULL) : -EINVAL;
}

const struct v4l2_ioctl_ops testcodec_ioctls = {
	.vidioc_querycap = querycap,
	.vidioc_enum_fmt_vid_cap = enum_fmt,
	.vidioc_enum_fmt_vid_out = enum_fmt,
	.vidioc_g_fmt_vid_cap = g_fmt,
	.vidioc_g_fmt_vid_out = g_fmt,
	.vidioc_try_fmt_vid_cap = try_fmt,
	.vidioc_try_fmt_vid_out = try_fmt,
	.vidioc_s_fmt_vid_cap = s_fmt,
	.vidioc_s_fmt_vid_out = s_fmt,
	.vidioc_g_selection = g_selection,
	.vidioc_reqbufs = v4l2_m2m_ioctl_reqbufs,
	.vidioc_querybuf = v4l2_m2m_ioctl_querybuf,
	.vidioc_qbuf = v4l2_m2m_ioctl_qbuf,
	.vidioc_dqbuf = v4l2_m2m_ioctl_dqbuf,
	.vidioc_streamon = streamon,
	.vidioc_streamoff = v4l2_m2m_ioctl_streamoff,
	.vidioc_decoder_cmd = testcodec_command,
	.vidioc_try_decoder_cmd = v4l2_m2m_ioctl_try_decoder_cmd,
	.vidioc_subscribe_event = subscribe,
	.vidioc_unsubscribe_event = v4l2_event_unsubscribe,
};
