// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An output overlay, whose frame buffer is a blank page that is never looked at. */

#include <linux/mm.h>

#include "testcam.h"

#define WIDTH 64
#define HEIGHT 32
#define KEYS (V4L2_FBUF_FLAG_CHROMAKEY | V4L2_FBUF_FLAG_SRC_CHROMAKEY)

void testcam_init_overlay(struct testcam_node *node)
{
	node->vdev.device_caps |= V4L2_CAP_VIDEO_OUTPUT_OVERLAY;
	node->window.w = (struct v4l2_rect) { 0, 0, WIDTH, HEIGHT };
	node->window.field = V4L2_FIELD_NONE;
}

int testcam_g_fbuf(struct file *file, void *priv, struct v4l2_framebuffer *fb)
{
	struct testcam_node *node = video_drvdata(file);

	*fb = (struct v4l2_framebuffer) {
		.capability = V4L2_FBUF_CAP_EXTERNOVERLAY | V4L2_FBUF_CAP_CHROMAKEY |
			      V4L2_FBUF_CAP_SRC_CHROMAKEY | V4L2_FBUF_CAP_GLOBAL_ALPHA,
		.flags = V4L2_FBUF_FLAG_OVERLAY | node->blending,
		.base = (void *)(page_to_pfn(ZERO_PAGE(0)) << PAGE_SHIFT),
		.fmt = {
			.width = WIDTH,
			.height = HEIGHT,
			.pixelformat = V4L2_PIX_FMT_RGB565,
			.bytesperline = 2 * WIDTH,
			.sizeimage = 2 * WIDTH * HEIGHT,
			.colorspace = V4L2_COLORSPACE_SRGB,
		},
	};
	return 0;
}

int testcam_s_fbuf(struct file *file, void *priv, const struct v4l2_framebuffer *fb)
{
	struct testcam_node *node = video_drvdata(file);

	if ((fb->flags & KEYS) == KEYS)
		return -EINVAL;
	node->blending = fb->flags & (KEYS | V4L2_FBUF_FLAG_GLOBAL_ALPHA);
	return 0;
}

int testcam_overlay(struct file *file, void *priv, unsigned int on)
{
	return 0;
}

int testcam_g_window(struct file *file, void *priv, struct v4l2_format *f)
{
	struct testcam_node *node = video_drvdata(file);

	if (!node->cam->personality->overlay)
		return -EINVAL;
	f->fmt.win = node->window;
	return 0;
}

int testcam_try_window(struct file *file, void *priv, struct v4l2_format *f)
{
	struct testcam_node *node = video_drvdata(file);
	struct v4l2_window *win = &f->fmt.win;

	if (!node->cam->personality->overlay)
		return -EINVAL;
	win->w.width = clamp_t(u32, win->w.width, 1, WIDTH);
	win->w.height = clamp_t(u32, win->w.height, 1, HEIGHT);
	win->w.left = clamp_t(s32, win->w.left, 0, WIDTH - win->w.width);
	win->w.top = clamp_t(s32, win->w.top, 0, HEIGHT - win->w.height);
	win->field = V4L2_FIELD_NONE;
	win->chromakey &= 0xffff;
	win->clips = NULL;
	win->clipcount = 0;
	win->bitmap = NULL;
	return 0;
}

int testcam_s_window(struct file *file, void *priv, struct v4l2_format *f)
{
	struct testcam_node *node = video_drvdata(file);
	int err = testcam_try_window(file, priv, f);

	if (!err)
		node->window = f->fmt.win;
	return err;
}
