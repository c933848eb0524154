// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A raw Bayer sensor with two modes. Its flips change the bus code, and blanking sets its rate. */

#include "testcam.h"

#define LONGEST_FRAME 0xffff
#define LEAST_VBLANK 8
#define EXPOSURE_MARGIN 4

static const struct v4l2_rect native = { 0, 0, 144, 112 }, active = { 8, 8, 128, 96 };

static const struct mode {
	u32 width, height, line_length, frame_length, pixel_rate;
	struct v4l2_rect crop;
} modes[] = {
	{ 128, 96, 200, 125, 750000, { 8, 8, 128, 96 } },
	{ 48, 32, 100, 60, 360000, { 24, 24, 96, 64 } },
};

/* For each depth: no flip, horizontal, vertical, and both. */
static const u32 codes[][4] = {
	{ MEDIA_BUS_FMT_SRGGB10_1X10, MEDIA_BUS_FMT_SGRBG10_1X10,
	  MEDIA_BUS_FMT_SGBRG10_1X10, MEDIA_BUS_FMT_SBGGR10_1X10 },
	{ MEDIA_BUS_FMT_SRGGB8_1X8, MEDIA_BUS_FMT_SGRBG8_1X8,
	  MEDIA_BUS_FMT_SGBRG8_1X8, MEDIA_BUS_FMT_SBGGR8_1X8 },
};

static u32 flipped_code(struct testcam_subdev *sub, unsigned int depth)
{
	return codes[depth][READ_ONCE(sub->hflip->cur.val) | READ_ONCE(sub->vflip->cur.val) << 1];
}

static unsigned int depth_of(u32 code)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(codes[1]); i++)
		if (codes[1][i] == code)
			return 1;
	return 0;
}

static const struct mode *mode_of(const struct v4l2_mbus_framefmt *format)
{
	return &modes[format->width < 88];
}

static void fit_format(struct testcam_subdev *sub, struct v4l2_mbus_framefmt *format)
{
	const struct mode *mode = mode_of(format);

	*format = (struct v4l2_mbus_framefmt) {
		.width = mode->width,
		.height = mode->height,
		.code = flipped_code(sub, depth_of(format->code)),
		.field = V4L2_FIELD_NONE,
		.colorspace = V4L2_COLORSPACE_RAW,
	};
}

static int limit_exposure(struct testcam_subdev *sub, s32 vblank)
{
	s32 most = sub->format.height + vblank - EXPOSURE_MARGIN;

	return __v4l2_ctrl_modify_range(sub->exposure, 1, most, 1, 16);
}

/* As in most drivers, a new mode resets the blanking and may clamp the exposure. */
static int apply_mode(struct testcam_subdev *sub)
{
	const struct mode *mode = mode_of(&sub->format);
	s32 hblank = mode->line_length - mode->width, vblank = mode->frame_length - mode->height;

	return __v4l2_ctrl_modify_range(sub->pixel_rate, mode->pixel_rate, mode->pixel_rate, 1,
					mode->pixel_rate) ?:
	       __v4l2_ctrl_modify_range(sub->hblank, hblank, hblank, 1, hblank) ?:
	       __v4l2_ctrl_modify_range(sub->vblank, LEAST_VBLANK, LONGEST_FRAME - mode->height, 1,
					vblank) ?:
	       __v4l2_ctrl_s_ctrl(sub->vblank, vblank) ?: limit_exposure(sub, vblank);
}

static int set_control(struct v4l2_ctrl *ctrl)
{
	struct testcam_subdev *sub = container_of(ctrl->handler, struct testcam_subdev, controls);

	return ctrl->id == V4L2_CID_VBLANK ? limit_exposure(sub, ctrl->val) : 0;
}

static int enum_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		     struct v4l2_subdev_mbus_code_enum *e)
{
	if (e->index >= ARRAY_SIZE(codes))
		return -EINVAL;
	e->code = flipped_code(testcam_subdev(sd), e->index);
	e->flags = 0;
	return 0;
}

static int enum_size(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		     struct v4l2_subdev_frame_size_enum *e)
{
	if (e->code != flipped_code(testcam_subdev(sd), depth_of(e->code)) ||
	    e->index >= ARRAY_SIZE(modes))
		return -EINVAL;
	e->min_width = e->max_width = modes[e->index].width;
	e->min_height = e->max_height = modes[e->index].height;
	return 0;
}

static int get_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		   struct v4l2_subdev_format *f)
{
	struct testcam_subdev *sub = testcam_subdev(sd);

	mutex_lock(&sub->lock);
	f->format = *testcam_sensor_format(sd, state, f->which);
	fit_format(sub, &f->format);
	mutex_unlock(&sub->lock);
	return 0;
}

static int set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		   struct v4l2_subdev_format *f)
{
	struct testcam_subdev *sub = testcam_subdev(sd);
	int err = 0;

	mutex_lock(&sub->lock);
	fit_format(sub, &f->format);
	*testcam_sensor_format(sd, state, f->which) = f->format;
	if (f->which == V4L2_SUBDEV_FORMAT_ACTIVE)
		err = apply_mode(sub);
	mutex_unlock(&sub->lock);
	return err;
}

static int get_selection(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			 struct v4l2_subdev_selection *s)
{
	switch (s->target) {
	case V4L2_SEL_TGT_CROP:
		mutex_lock(&testcam_subdev(sd)->lock);
		s->r = mode_of(testcam_sensor_format(sd, state, s->which))->crop;
		mutex_unlock(&testcam_subdev(sd)->lock);
		return 0;
	case V4L2_SEL_TGT_CROP_DEFAULT:
	case V4L2_SEL_TGT_CROP_BOUNDS:
		s->r = active;
		return 0;
	case V4L2_SEL_TGT_NATIVE_SIZE:
		s->r = native;
		return 0;
	}
	return -EINVAL;
}

/* The interval can only be read. A trial has no blanking of its own, and so the default. */
static int fill_interval(struct v4l2_subdev *sd, struct v4l2_subdev_state *state, u32 which,
			 struct v4l2_subdev_frame_interval *fi)
{
	struct testcam_subdev *sub = testcam_subdev(sd);
	const struct mode *mode;
	u32 lines;

	if (fi->pad)
		return -EINVAL;
	mutex_lock(&sub->lock);
	mode = mode_of(testcam_sensor_format(sd, state, which));
	lines = which == V4L2_SUBDEV_FORMAT_TRY ? mode->frame_length :
						  mode->height + sub->vblank->cur.val;
	fi->interval = (struct v4l2_fract) { mode->line_length * lines, mode->pixel_rate };
	mutex_unlock(&sub->lock);
	return 0;
}

#if HAS_TRIAL_INTERVALS
static int get_interval(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			struct v4l2_subdev_frame_interval *fi)
{
	return fill_interval(sd, state, fi->which, fi);
}
#else
static int get_interval(struct v4l2_subdev *sd, struct v4l2_subdev_frame_interval *fi)
{
	return fill_interval(sd, NULL, V4L2_SUBDEV_FORMAT_ACTIVE, fi);
}
#endif

static int open_sensor(struct v4l2_subdev *sd, struct v4l2_subdev_fh *fh)
{
	v4l2_subdev_lock_state(fh->state);
	testcam_sensor_format(sd, fh->state, V4L2_SUBDEV_FORMAT_TRY)->width = modes[0].width;
	v4l2_subdev_unlock_state(fh->state);
	return 0;
}

static const struct v4l2_subdev_pad_ops pad_ops = {
	.enum_mbus_code = enum_code,
	.enum_frame_size = enum_size,
	.get_fmt = get_fmt,
	.set_fmt = set_fmt,
	.get_selection = get_selection,
#if HAS_TRIAL_INTERVALS
	.get_frame_interval = get_interval,
#endif
};

static const struct v4l2_subdev_video_ops video_ops = {
#if !HAS_TRIAL_INTERVALS
	.g_frame_interval = get_interval,
#endif
};

static const struct v4l2_subdev_ops ops = {
	.core = &testcam_sensor_core_ops, .video = &video_ops, .pad = &pad_ops
};
static const struct v4l2_subdev_internal_ops internal_ops = { .open = open_sensor };
static const struct v4l2_ctrl_ops control_ops = { .s_ctrl = set_control };

int testcam_init_raw_sensor(struct testcam_subdev *sub)
{
	struct v4l2_ctrl_handler *controls = &sub->controls;
	int err;

	v4l2_subdev_init(&sub->sd, &ops);
	sub->sd.internal_ops = &internal_ops;
	err = testcam_init_camera(sub);
	if (err)
		return err;
	/* apply_mode() gives the first four their limits. */
	sub->pixel_rate = v4l2_ctrl_new_std(controls, NULL, V4L2_CID_PIXEL_RATE, 1, 1, 1, 1);
	sub->hblank = v4l2_ctrl_new_std(controls, NULL, V4L2_CID_HBLANK, 1, 1, 1, 1);
	sub->vblank = v4l2_ctrl_new_std(controls, &control_ops, V4L2_CID_VBLANK, 1, 1, 1, 1);
	sub->exposure = v4l2_ctrl_new_std(controls, &control_ops, V4L2_CID_EXPOSURE, 1, 100, 1, 100);
	sub->hflip = v4l2_ctrl_new_std(controls, &control_ops, V4L2_CID_HFLIP, 0, 1, 1, 0);
	sub->vflip = v4l2_ctrl_new_std(controls, &control_ops, V4L2_CID_VFLIP, 0, 1, 1, 0);
	v4l2_ctrl_new_std(controls, &control_ops, V4L2_CID_ANALOGUE_GAIN, 16, 248, 1, 16);
	if (controls->error)
		return controls->error;
	sub->hblank->flags |= V4L2_CTRL_FLAG_READ_ONLY;
	sub->hflip->flags |= V4L2_CTRL_FLAG_MODIFY_LAYOUT;
	sub->vflip->flags |= V4L2_CTRL_FLAG_MODIFY_LAYOUT;

	mutex_lock(&sub->lock);
	sub->format.width = modes[0].width;
	fit_format(sub, &sub->format);
	err = apply_mode(sub);
	mutex_unlock(&sub->lock);
	return err;
}
