// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A YUV sensor with two sizes, of which the smaller has one more frame rate. */

#include <media/v4l2-event.h>
#include <media/v4l2-fwnode.h>

#include "testcam.h"

#define CODE MEDIA_BUS_FMT_YUYV8_1X16

static const struct mode {
	u32 width, height;
	unsigned int rates;
} modes[] = { { 64, 48, 3 }, { 128, 96, 2 } };
static const u32 rates[] = { 15, 30, 60 };

static const struct mode *mode_for(u32 width)
{
	return &modes[width > 96];
}

static void fit_format(struct v4l2_mbus_framefmt *format)
{
	const struct mode *mode = mode_for(format->width);

	*format = (struct v4l2_mbus_framefmt) {
		.width = mode->width,
		.height = mode->height,
		.code = CODE,
		.field = V4L2_FIELD_NONE,
		.colorspace = V4L2_COLORSPACE_SRGB,
	};
}

static void fit_interval(struct v4l2_fract *interval, const struct v4l2_mbus_framefmt *format)
{
	u32 wanted = interval->numerator ? interval->denominator / interval->numerator : rates[1];
	unsigned int i = 0;

	while (i + 1 < mode_for(format->width)->rates && wanted > (rates[i] + rates[i + 1]) / 2)
		i++;
	*interval = (struct v4l2_fract) { 1, rates[i] };
}

struct v4l2_mbus_framefmt *testcam_sensor_format(struct v4l2_subdev *sd,
						 struct v4l2_subdev_state *state, u32 which)
{
	if (which == V4L2_SUBDEV_FORMAT_ACTIVE)
		return &testcam_subdev(sd)->format;
#if HAS_TRIAL_INTERVALS
	return v4l2_subdev_state_get_format(state, 0);
#else
	return v4l2_subdev_get_try_format(sd, state, 0);
#endif
}

/* NULL for a trial, in a kernel that has none. */
static struct v4l2_fract *interval_of(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
				      u32 which)
{
	if (which == V4L2_SUBDEV_FORMAT_ACTIVE)
		return &testcam_subdev(sd)->interval;
#if HAS_TRIAL_INTERVALS
	return v4l2_subdev_state_get_interval(state, 0);
#else
	return NULL;
#endif
}

static void store_format(struct v4l2_subdev *sd, struct v4l2_subdev_state *state, u32 which,
			 struct v4l2_mbus_framefmt *format)
{
	struct v4l2_fract *interval = interval_of(sd, state, which);

	fit_format(format);
	mutex_lock(&testcam_subdev(sd)->lock);
	*testcam_sensor_format(sd, state, which) = *format;
	if (interval)
		fit_interval(interval, format);
	mutex_unlock(&testcam_subdev(sd)->lock);
}

static int enum_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		     struct v4l2_subdev_mbus_code_enum *e)
{
	if (e->index)
		return -EINVAL;
	e->code = CODE;
	e->flags = 0;
	return 0;
}

static int enum_size(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		     struct v4l2_subdev_frame_size_enum *e)
{
	if (e->code != CODE || e->index >= ARRAY_SIZE(modes))
		return -EINVAL;
	e->min_width = e->max_width = modes[e->index].width;
	e->min_height = e->max_height = modes[e->index].height;
	return 0;
}

static int enum_interval(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			 struct v4l2_subdev_frame_interval_enum *e)
{
	const struct mode *mode = mode_for(e->width);

	if (e->code != CODE || e->width != mode->width || e->height != mode->height ||
	    e->index >= mode->rates)
		return -EINVAL;
	e->interval = (struct v4l2_fract) { 1, rates[e->index] };
	return 0;
}

static int get_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		   struct v4l2_subdev_format *f)
{
	mutex_lock(&testcam_subdev(sd)->lock);
	f->format = *testcam_sensor_format(sd, state, f->which);
	mutex_unlock(&testcam_subdev(sd)->lock);
	return 0;
}

static int set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		   struct v4l2_subdev_format *f)
{
	store_format(sd, state, f->which, &f->format);
	return 0;
}

/* Both sizes show the whole of the pixel array. */
static int get_selection(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			 struct v4l2_subdev_selection *s)
{
	if (s->target != V4L2_SEL_TGT_CROP && s->target != V4L2_SEL_TGT_CROP_BOUNDS &&
	    s->target != V4L2_SEL_TGT_CROP_DEFAULT)
		return -EINVAL;
	s->r = (struct v4l2_rect) { 0, 0, modes[1].width, modes[1].height };
	return 0;
}

static int exchange_interval(struct v4l2_subdev *sd, struct v4l2_subdev_state *state, u32 which,
			     struct v4l2_subdev_frame_interval *fi, bool set)
{
	struct v4l2_fract *interval = interval_of(sd, state, which);

	/* Before Linux 6.8, the core does not look at the pad. */
	if (fi->pad)
		return -EINVAL;
	mutex_lock(&testcam_subdev(sd)->lock);
	if (set) {
		*interval = fi->interval;
		fit_interval(interval, testcam_sensor_format(sd, state, which));
	}
	fi->interval = *interval;
	mutex_unlock(&testcam_subdev(sd)->lock);
	return 0;
}

#if HAS_TRIAL_INTERVALS
static int get_interval(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			struct v4l2_subdev_frame_interval *fi)
{
	return exchange_interval(sd, state, fi->which, fi, false);
}

static int set_interval(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			struct v4l2_subdev_frame_interval *fi)
{
	return exchange_interval(sd, state, fi->which, fi, true);
}
#else
static int get_interval(struct v4l2_subdev *sd, struct v4l2_subdev_frame_interval *fi)
{
	return exchange_interval(sd, NULL, V4L2_SUBDEV_FORMAT_ACTIVE, fi, false);
}

static int set_interval(struct v4l2_subdev *sd, struct v4l2_subdev_frame_interval *fi)
{
	return exchange_interval(sd, NULL, V4L2_SUBDEV_FORMAT_ACTIVE, fi, true);
}
#endif

static const struct v4l2_subdev_video_ops video_ops = {
#if !HAS_TRIAL_INTERVALS
	.g_frame_interval = get_interval,
	.s_frame_interval = set_interval,
#endif
};

static const struct v4l2_subdev_pad_ops pad_ops = {
	.enum_mbus_code = enum_code,
	.enum_frame_size = enum_size,
	.enum_frame_interval = enum_interval,
	.get_fmt = get_fmt,
	.set_fmt = set_fmt,
	.get_selection = get_selection,
#if HAS_TRIAL_INTERVALS
	.get_frame_interval = get_interval,
	.set_frame_interval = set_interval,
#endif
};

static int open_sensor(struct v4l2_subdev *sd, struct v4l2_subdev_fh *fh)
{
	struct v4l2_mbus_framefmt format = { .width = modes[1].width };

	v4l2_subdev_lock_state(fh->state);
	store_format(sd, fh->state, V4L2_SUBDEV_FORMAT_TRY, &format);
	v4l2_subdev_unlock_state(fh->state);
	return 0;
}

const struct v4l2_subdev_core_ops testcam_sensor_core_ops = {
	.subscribe_event = v4l2_ctrl_subdev_subscribe_event,
	.unsubscribe_event = v4l2_event_subdev_unsubscribe,
};

static const struct v4l2_subdev_ops ops = {
	.core = &testcam_sensor_core_ops, .video = &video_ops, .pad = &pad_ops
};
static const struct v4l2_subdev_internal_ops internal_ops = { .open = open_sensor };

/* What every sensor has: one source pad, and controls that say how it is mounted. */
int testcam_init_camera(struct testcam_subdev *sub)
{
	static const struct v4l2_fwnode_device_properties mounting = {
		.orientation = V4L2_FWNODE_ORIENTATION_BACK, .rotation = 180
	};

	v4l2_ctrl_handler_init(&sub->controls, 0);
	sub->controls.lock = &sub->lock;
	sub->sd.ctrl_handler = &sub->controls;
	sub->sd.flags |= V4L2_SUBDEV_FL_HAS_EVENTS;
	sub->sd.entity.function = MEDIA_ENT_F_CAM_SENSOR;
	sub->pads[0].flags = MEDIA_PAD_FL_SOURCE;
	return v4l2_ctrl_new_fwnode_properties(&sub->controls, NULL, &mounting) ?:
	       media_entity_pads_init(&sub->sd.entity, 1, sub->pads);
}

int testcam_init_sensor(struct testcam_subdev *sub)
{
	struct v4l2_mbus_framefmt format = { .width = modes[1].width };

	v4l2_subdev_init(&sub->sd, &ops);
	sub->sd.internal_ops = &internal_ops;
	store_format(&sub->sd, NULL, V4L2_SUBDEV_FORMAT_ACTIVE, &format);
	return testcam_init_camera(sub);
}
