// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Sub-devices at the end of a cable: standards, DV timings and an EDID. */

#include <linux/v4l2-dv-timings.h>

#include "testcam.h"

/* Not 0, so that a program has to look for it. */
#define CABLE_PAD 1
#define STANDARDS (V4L2_STD_NTSC_M | V4L2_STD_PAL_BG)

/* Linux 6.10 made these three into calls about a pad, which for a node is always 0. */
#define TIMINGS_HAVE_PAD (LINUX_VERSION_CODE >= KERNEL_VERSION(6, 10, 0))
#if TIMINGS_HAVE_PAD
#define TIMINGS_CALL(name) \
	int name(struct v4l2_subdev *sd, unsigned int pad, struct v4l2_dv_timings *timings)
#else
#define TIMINGS_CALL(name) int name(struct v4l2_subdev *sd, struct v4l2_dv_timings *timings)
#endif

static const struct v4l2_dv_timings presets[] = {
	V4L2_DV_BT_DMT_640X480P60,
	V4L2_DV_BT_CEA_1280X720P60,
	V4L2_DV_BT_CEA_1920X1080I60,
};

static int g_tvnorms(struct v4l2_subdev *sd, v4l2_std_id *std)
{
	*std = STANDARDS;
	return 0;
}

static int g_std(struct v4l2_subdev *sd, v4l2_std_id *std)
{
	mutex_lock(&testcam_subdev(sd)->lock);
	*std = testcam_subdev(sd)->std;
	mutex_unlock(&testcam_subdev(sd)->lock);
	return 0;
}

static int s_std(struct v4l2_subdev *sd, v4l2_std_id std)
{
	if (!(std & STANDARDS))
		return -EINVAL;
	mutex_lock(&testcam_subdev(sd)->lock);
	testcam_subdev(sd)->std = std & V4L2_STD_NTSC_M ?: V4L2_STD_PAL_BG;
	mutex_unlock(&testcam_subdev(sd)->lock);
	return 0;
}

/* The signals differ from the initial settings, so that switching to them would show. */
static int querystd(struct v4l2_subdev *sd, v4l2_std_id *std)
{
	*std = V4L2_STD_PAL_BG;
	return 0;
}

static TIMINGS_CALL(query_timings)
{
	*timings = presets[1];
	return 0;
}

static TIMINGS_CALL(g_timings)
{
	mutex_lock(&testcam_subdev(sd)->lock);
	*timings = testcam_subdev(sd)->timings;
	mutex_unlock(&testcam_subdev(sd)->lock);
	return 0;
}

static TIMINGS_CALL(s_timings)
{
	const struct v4l2_dv_timings *preset;

	for (preset = presets; preset < presets + ARRAY_SIZE(presets); preset++) {
		if (timings->type != preset->type ||
		    memcmp(&timings->bt, &preset->bt, offsetof(struct v4l2_bt_timings, standards)))
			continue;
		mutex_lock(&testcam_subdev(sd)->lock);
		testcam_subdev(sd)->timings = *preset;
		mutex_unlock(&testcam_subdev(sd)->lock);
		*timings = *preset;
		return 0;
	}
	return -EINVAL;
}

static int enum_timings(struct v4l2_subdev *sd, struct v4l2_enum_dv_timings *e)
{
	if (e->pad != CABLE_PAD || e->index >= ARRAY_SIZE(presets))
		return -EINVAL;
	memset(e->reserved, 0, sizeof(e->reserved));
	e->timings = presets[e->index];
	return 0;
}

static int timings_cap(struct v4l2_subdev *sd, struct v4l2_dv_timings_cap *cap)
{
	if (cap->pad != CABLE_PAD)
		return -EINVAL;
	memset(cap, 0, sizeof(*cap));
	cap->pad = CABLE_PAD;
	cap->type = V4L2_DV_BT_656_1120;
	cap->bt = (struct v4l2_bt_timings_cap) {
		.min_width = 640, .max_width = 1920,
		.min_height = 480, .max_height = 1080,
		.min_pixelclock = 25000000, .max_pixelclock = 74250000,
		.standards = V4L2_DV_BT_STD_CEA861 | V4L2_DV_BT_STD_DMT,
		.capabilities = V4L2_DV_BT_CAP_PROGRESSIVE | V4L2_DV_BT_CAP_INTERLACED,
	};
	return 0;
}

static int get_edid(struct v4l2_subdev *sd, struct v4l2_edid *edid)
{
	struct testcam_subdev *sub = testcam_subdev(sd);
	int err = 0;

	memset(edid->reserved, 0, sizeof(edid->reserved));
	if (edid->pad != CABLE_PAD)
		return -EINVAL;
	mutex_lock(&sub->lock);
	if (!edid->start_block && !edid->blocks) {
		edid->blocks = sub->edid_blocks;
	} else if (edid->start_block < sub->edid_blocks) {
		edid->blocks = min(edid->blocks, sub->edid_blocks - edid->start_block);
		memcpy(edid->edid, sub->edid + edid->start_block, edid->blocks * sizeof(*sub->edid));
	} else {
		err = sub->edid_blocks ? -EINVAL : -ENODATA;
	}
	mutex_unlock(&sub->lock);
	return err;
}

static int set_edid(struct v4l2_subdev *sd, struct v4l2_edid *edid)
{
	struct testcam_subdev *sub = testcam_subdev(sd);

	memset(edid->reserved, 0, sizeof(edid->reserved));
	if (edid->pad != CABLE_PAD || edid->start_block)
		return -EINVAL;
	if (edid->blocks > TESTCAM_EDID_BLOCKS) {
		edid->blocks = TESTCAM_EDID_BLOCKS;
		return -E2BIG;
	}
	mutex_lock(&sub->lock);
	sub->edid_blocks = edid->blocks;
	memcpy(sub->edid, edid->edid, edid->blocks * sizeof(*sub->edid));
	mutex_unlock(&sub->lock);
	return 0;
}

static const struct v4l2_subdev_video_ops receiver_video_ops = {
	.g_tvnorms = g_tvnorms,
	.g_std = g_std,
	.s_std = s_std,
	.querystd = querystd,
#if !TIMINGS_HAVE_PAD
	.g_dv_timings = g_timings,
	.s_dv_timings = s_timings,
	.query_dv_timings = query_timings,
#endif
};

static const struct v4l2_subdev_pad_ops receiver_pad_ops = {
	.dv_timings_cap = timings_cap,
	.enum_dv_timings = enum_timings,
	.get_edid = get_edid,
	.set_edid = set_edid,
#if TIMINGS_HAVE_PAD
	.g_dv_timings = g_timings,
	.s_dv_timings = s_timings,
	.query_dv_timings = query_timings,
#endif
};

static const struct v4l2_subdev_video_ops transmitter_video_ops = {
#if !TIMINGS_HAVE_PAD
	.g_dv_timings = g_timings,
	.s_dv_timings = s_timings,
#endif
};

static const struct v4l2_subdev_pad_ops transmitter_pad_ops = {
	.dv_timings_cap = timings_cap,
	.enum_dv_timings = enum_timings,
	.get_edid = get_edid,
#if TIMINGS_HAVE_PAD
	.g_dv_timings = g_timings,
	.s_dv_timings = s_timings,
#endif
};

static int init_bridge(struct testcam_subdev *sub, const struct v4l2_subdev_ops *ops, bool receives)
{
	/* A header, version 1.3, one extension that is blank, and the checksum. */
	static const u8 base[128] = {
		0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0, [18] = 1, 3, [126] = 1, 1
	};

	v4l2_subdev_init(&sub->sd, ops);
	sub->sd.entity.function = receives ? MEDIA_ENT_F_DV_DECODER : MEDIA_ENT_F_DV_ENCODER;
	sub->pads[receives ? CABLE_PAD : 0].flags = MEDIA_PAD_FL_SINK;
	sub->pads[receives ? 0 : CABLE_PAD].flags = MEDIA_PAD_FL_SOURCE;
	sub->std = V4L2_STD_NTSC_M;
	sub->timings = presets[0];
	memcpy(sub->edid[0], base, sizeof(base));
	sub->edid_blocks = TESTCAM_EDID_BLOCKS;
	return media_entity_pads_init(&sub->sd.entity, ARRAY_SIZE(sub->pads), sub->pads);
}

int testcam_init_receiver(struct testcam_subdev *sub)
{
	static const struct v4l2_subdev_ops ops = {
		.video = &receiver_video_ops, .pad = &receiver_pad_ops
	};

	return init_bridge(sub, &ops, true);
}

int testcam_init_transmitter(struct testcam_subdev *sub)
{
	static const struct v4l2_subdev_ops ops = {
		.video = &transmitter_video_ops, .pad = &transmitter_pad_ops
	};

	return init_bridge(sub, &ops, false);
}
