// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Capabilities, formats, stream parameters and connectors, and the tables of ioctls. */

#include <media/v4l2-common.h>
#include <media/v4l2-event.h>

#include "testcam.h"

/* No real codec, so that nobody expects to decode it. */
#define PIX_FMT_COMPRESSED v4l2_fourcc('T', 'C', 'A', 'M')

static const struct v4l2_frmsize_discrete sizes[] = { { 64, 48 }, { 128, 96 } };

static u32 pixelformat(const struct testcam *cam)
{
	if (cam->personality->byte_stream)
		return V4L2_PIX_FMT_MPEG;
	return cam->personality->compressed ? PIX_FMT_COMPRESSED : V4L2_PIX_FMT_GREY;
}

static struct testcam *cam_of(struct file *file)
{
	struct testcam_node *node = video_drvdata(file);

	return node->cam;
}

void testcam_fit_format(const struct testcam_node *node, struct v4l2_pix_format *pix)
{
	const struct testcam *cam = node->cam;
	const struct v4l2_frmsize_discrete *size = &sizes[pix->width > 96];
	u32 line = size->width + (node->padded ? 16 : 0);
	bool has_stride = !cam->personality->compressed || cam->personality->compressed_stride;

	*pix = (struct v4l2_pix_format) {
		.width = size->width,
		.height = size->height,
		.pixelformat = pixelformat(cam),
		.field = V4L2_FIELD_NONE,
		.bytesperline = has_stride ? line : 0,
		.sizeimage = line * size->height,
		.colorspace = V4L2_COLORSPACE_SRGB,
	};
}

static int querycap(struct file *file, void *priv, struct v4l2_capability *cap)
{
	struct testcam *cam = cam_of(file);

	strscpy(cap->driver, "testcam", sizeof(cap->driver));
	snprintf(cap->card, sizeof(cap->card), "testcam %s", cam->personality->name);
	snprintf(cap->bus_info, sizeof(cap->bus_info), "platform:testcam-%u", cam->instance);
	cap->capabilities = cam->capture.vdev.device_caps | cam->output.vdev.device_caps |
			    cam->sound.device_caps | V4L2_CAP_DEVICE_CAPS;
	return 0;
}

static int enum_fmt(struct file *file, void *priv, struct v4l2_fmtdesc *f)
{
	if (f->index)
		return -EINVAL;
	f->pixelformat = pixelformat(cam_of(file));
	if (f->pixelformat == PIX_FMT_COMPRESSED) {
		f->flags = V4L2_FMT_FLAG_COMPRESSED;
		strscpy(f->description, "Frames of varying size", sizeof(f->description));
	}
	return 0;
}

static int g_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	struct testcam_node *node = video_drvdata(file);

	f->fmt.pix = node->format;
	return 0;
}

static int try_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	testcam_fit_format(video_drvdata(file), &f->fmt.pix);
	return 0;
}

static int s_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	struct testcam_node *node = video_drvdata(file);

	if (vb2_is_busy(&node->queue) || !list_empty(&node->readers))
		return -EBUSY;
	testcam_fit_format(node, &f->fmt.pix);
	node->format = f->fmt.pix;
	return 0;
}

static int enum_framesizes(struct file *file, void *priv, struct v4l2_frmsizeenum *f)
{
	if (f->pixel_format != pixelformat(cam_of(file)) || f->index >= ARRAY_SIZE(sizes))
		return -EINVAL;
	if (f->index && cam_of(file)->quirk == QUIRK_UNLISTED_SIZE)
		return -EINVAL;
	f->type = V4L2_FRMSIZE_TYPE_DISCRETE;
	f->discrete = sizes[f->index];
	return 0;
}

static struct v4l2_fract reported_interval(const struct testcam *cam, u32 width)
{
	if (cam->quirk == QUIRK_INVERTED_INTERVAL)
		return (struct v4l2_fract) { cam->fps, 1 };
	if (cam->quirk == QUIRK_LONG_INTERVAL && width == sizes[1].width)
		return (struct v4l2_fract) { 1001, 1 };
	return (struct v4l2_fract) { 1, cam->fps };
}

static int enum_frameintervals(struct file *file, void *priv, struct v4l2_frmivalenum *f)
{
	struct testcam *cam = cam_of(file);
	struct v4l2_pix_format nearest = { .width = f->width };

	testcam_fit_format(video_drvdata(file), &nearest);
	if (f->index || f->pixel_format != nearest.pixelformat || f->width != nearest.width ||
	    f->height != nearest.height)
		return -EINVAL;
	f->type = V4L2_FRMIVAL_TYPE_DISCRETE;
	f->discrete = reported_interval(cam, f->width);
	return 0;
}

static int g_parm(struct file *file, void *priv, struct v4l2_streamparm *p)
{
	struct testcam_node *node = video_drvdata(file);
	struct v4l2_fract interval = reported_interval(node->cam, node->format.width);

	if (p->type != node->queue.type)
		return -EINVAL;
	memset(&p->parm, 0, sizeof(p->parm));
	if (V4L2_TYPE_IS_OUTPUT(p->type)) {
		p->parm.output.capability = V4L2_CAP_TIMEPERFRAME;
		p->parm.output.timeperframe = interval;
	} else {
		p->parm.capture.capability = V4L2_CAP_TIMEPERFRAME;
		p->parm.capture.timeperframe = interval;
		p->parm.capture.readbuffers = node->read_buffers;
	}
	return 0;
}

static int s_capture_parm(struct file *file, void *priv, struct v4l2_streamparm *p)
{
	struct testcam_node *node = video_drvdata(file);
	u32 wanted = p->parm.capture.readbuffers;

	/* Zero only asks. While someone reads, the answer is the number in use. */
	if (p->type == node->queue.type && node->cam->personality->read_buffers_settable &&
	    wanted && list_empty(&node->readers))
		node->read_buffers = min_t(u32, wanted, TESTCAM_MAX_READ_BUFFERS);
	return g_parm(file, priv, p);
}

static int enum_input(struct file *file, void *priv, struct v4l2_input *input)
{
	if (input->index)
		return -EINVAL;
	input->type = V4L2_INPUT_TYPE_CAMERA;
	strscpy(input->name, "Camera", sizeof(input->name));
	return 0;
}

static int enum_output(struct file *file, void *priv, struct v4l2_output *output)
{
	if (output->index)
		return -EINVAL;
	output->type = V4L2_OUTPUT_TYPE_ANALOG;
	strscpy(output->name, "Display", sizeof(output->name));
	return 0;
}

static int g_connector(struct file *file, void *priv, unsigned int *index)
{
	*index = 0;
	return 0;
}

static int s_connector(struct file *file, void *priv, unsigned int index)
{
	return index ? -EINVAL : 0;
}

#define COMMON_IOCTLS \
	.vidioc_querycap = querycap, \
	.vidioc_enum_framesizes = enum_framesizes, \
	.vidioc_enum_frameintervals = enum_frameintervals, \
	.vidioc_g_parm = g_parm, \
	.vidioc_reqbufs = vb2_ioctl_reqbufs, \
	.vidioc_create_bufs = vb2_ioctl_create_bufs, \
	.vidioc_prepare_buf = vb2_ioctl_prepare_buf, \
	.vidioc_querybuf = vb2_ioctl_querybuf, \
	.vidioc_expbuf = vb2_ioctl_expbuf, \
	.vidioc_qbuf = vb2_ioctl_qbuf, \
	.vidioc_dqbuf = vb2_ioctl_dqbuf, \
	.vidioc_streamon = testcam_streamon, \
	.vidioc_streamoff = testcam_streamoff, \
	.vidioc_log_status = v4l2_ctrl_log_status, \
	.vidioc_subscribe_event = v4l2_ctrl_subscribe_event, \
	.vidioc_unsubscribe_event = v4l2_event_unsubscribe

const struct v4l2_ioctl_ops testcam_capture_ioctls = {
	COMMON_IOCTLS,
	.vidioc_enum_fmt_vid_cap = enum_fmt,
	.vidioc_g_fmt_vid_cap = g_fmt,
	.vidioc_try_fmt_vid_cap = try_fmt,
	.vidioc_s_fmt_vid_cap = s_fmt,
	.vidioc_s_parm = s_capture_parm,
	.vidioc_g_jpegcomp = testcam_g_jpegcomp,
	.vidioc_s_jpegcomp = testcam_s_jpegcomp,
	.vidioc_g_enc_index = testcam_g_enc_index,
	.vidioc_enum_input = enum_input,
	.vidioc_g_input = g_connector,
	.vidioc_s_input = s_connector,
};

const struct v4l2_ioctl_ops testcam_sound_ioctls = { .vidioc_querycap = querycap };

const struct v4l2_ioctl_ops testcam_output_ioctls = {
	COMMON_IOCTLS,
	.vidioc_enum_fmt_vid_out = enum_fmt,
	.vidioc_g_fmt_vid_out = g_fmt,
	.vidioc_try_fmt_vid_out = try_fmt,
	.vidioc_s_fmt_vid_out = s_fmt,
	.vidioc_g_fmt_vid_out_overlay = testcam_g_window,
	.vidioc_try_fmt_vid_out_overlay = testcam_try_window,
	.vidioc_s_fmt_vid_out_overlay = testcam_s_window,
	.vidioc_g_fbuf = testcam_g_fbuf,
	.vidioc_s_fbuf = testcam_s_fbuf,
	.vidioc_overlay = testcam_overlay,
	.vidioc_s_parm = g_parm,
	.vidioc_enum_output = enum_output,
	.vidioc_g_output = g_connector,
	.vidioc_s_output = s_connector,
};
