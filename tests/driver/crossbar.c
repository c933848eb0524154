// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A sub-device that routes each source pad from any sink pad, as that of imx8-isi does. */

#include "pipelines.h"

#if HAS_ROUTING

static struct media_pad pads[CROSSBAR_SINKS + CROSSBAR_SOURCES];

/* No camera has this size, so the pipeline is not valid as it comes. */
static const struct v4l2_mbus_framefmt initial = {
	.width = 32,
	.height = 32,
	.code = MEDIA_BUS_FMT_YUYV8_2X8,
	.field = V4L2_FIELD_NONE,
	.colorspace = V4L2_COLORSPACE_SRGB,
};

static int set_routing(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		       enum v4l2_subdev_format_whence which, struct v4l2_subdev_krouting *routing)
{
	if (which == V4L2_SUBDEV_FORMAT_ACTIVE && media_entity_is_streaming(&sd->entity))
		return -EBUSY;
	return v4l2_subdev_routing_validate(sd, routing, V4L2_SUBDEV_ROUTING_NO_N_TO_1) ?:
	       v4l2_subdev_set_routing_with_fmt(sd, state, routing, &initial);
}

static int init_state(struct v4l2_subdev *sd, struct v4l2_subdev_state *state)
{
	struct v4l2_subdev_route routes[] = {
		{ .sink_pad = 0, .source_pad = 2, .flags = V4L2_SUBDEV_ROUTE_FL_ACTIVE },
		{ .sink_pad = 1, .source_pad = 3, .flags = V4L2_SUBDEV_ROUTE_FL_ACTIVE },
	};
	struct v4l2_subdev_krouting routing = { .num_routes = ARRAY_SIZE(routes), .routes = routes };

	return set_routing(sd, state, V4L2_SUBDEV_FORMAT_TRY, &routing);
}

static int set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		   struct v4l2_subdev_format *f)
{
	struct v4l2_mbus_framefmt *sink = v4l2_subdev_state_get_format(state, f->pad, f->stream);
	struct v4l2_subdev_route *route;

	if (f->pad >= CROSSBAR_SINKS)
		return v4l2_subdev_get_fmt(sd, state, f);
	if (f->which == V4L2_SUBDEV_FORMAT_ACTIVE && media_pad_is_streaming(&pads[f->pad]))
		return -EBUSY;
	sink->width = clamp(f->format.width, 16U, 256U);
	sink->height = clamp(f->format.height, 16U, 256U);
	sink->code = f->format.code == MEDIA_BUS_FMT_YUYV8_1X16 ? f->format.code : initial.code;
	f->format = *sink;
	for_each_active_route(&state->routing, route)
		if (route->sink_pad == f->pad && route->sink_stream == f->stream)
			*v4l2_subdev_state_get_format(state, route->source_pad,
						      route->source_stream) = *sink;
	return 0;
}

int testcam_init_crossbar(struct v4l2_subdev *sd)
{
	static const struct v4l2_subdev_pad_ops pad_ops = {
		.get_fmt = v4l2_subdev_get_fmt, .set_fmt = set_fmt, .set_routing = set_routing
	};
	static const struct v4l2_subdev_ops ops = { .pad = &pad_ops };
	static const struct v4l2_subdev_internal_ops internal_ops = { .init_state = init_state };
	static const struct media_entity_operations entity_ops = {
		.link_validate = v4l2_subdev_link_validate,
		.has_pad_interdep = v4l2_subdev_has_pad_interdep,
	};
	unsigned int i;

	v4l2_subdev_init(sd, &ops);
	sd->internal_ops = &internal_ops;
	sd->flags = V4L2_SUBDEV_FL_HAS_DEVNODE | V4L2_SUBDEV_FL_STREAMS;
	sd->entity.function = MEDIA_ENT_F_VID_MUX;
	sd->entity.ops = &entity_ops;
	for (i = 0; i < ARRAY_SIZE(pads); i++)
		pads[i].flags = i < CROSSBAR_SINKS ? MEDIA_PAD_FL_SINK | MEDIA_PAD_FL_MUST_CONNECT :
						     MEDIA_PAD_FL_SOURCE;
	return media_entity_pads_init(&sd->entity, ARRAY_SIZE(pads), pads) ?:
	       v4l2_subdev_init_finalize(sd);
}

#else

int testcam_init_crossbar(struct v4l2_subdev *sd)
{
	return -EOPNOTSUPP;
}

#endif
