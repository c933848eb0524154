/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef PIPELINES_H
#define PIPELINES_H

#include "testcam.h"

/* The routing ioctls have had their present form since then. */
#define HAS_ROUTING (LINUX_VERSION_CODE >= KERNEL_VERSION(6, 10, 0))
#define CROSSBAR_SINKS 2
#define CROSSBAR_SOURCES 4

struct pipeline_node {
	const char *name;
	enum v4l2_buf_type type;
	/* What STREAMON gives if the format is not that of the pad before the node. */
	int mismatch;
	bool silent;
	/* The nodes of the ISP finish a buffer only when each of them has one. */
	bool in_isp;

	struct video_device vdev;
	struct media_pad pad;
	struct vb2_queue queue;
	struct mutex lock;
	struct v4l2_pix_format format;
	struct list_head buffers, running;
	u32 sequence;
};

/* pipeline_node.c */
int testcam_add_pipeline_node(struct pipeline_node *node, struct v4l2_device *v4l2_dev);
void testcam_stop_pipeline_clock(void);

/* crossbar.c */
int testcam_init_crossbar(struct v4l2_subdev *sd);

#endif
