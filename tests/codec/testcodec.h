/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef TESTCODEC_H
#define TESTCODEC_H

#include <linux/module.h>
#include <media/v4l2-device.h>
#include <media/v4l2-event.h>
#include <media/v4l2-ioctl.h>
#include <media/v4l2-mem2mem.h>

#define MOST_DELAY 6

/* README.md describes these. */
struct personality {
	const char *name;
	u32 raw[2];
	unsigned int delay;
	bool encodes;
	bool needs_formats;
	bool late_format;
	bool only_jpeg;
};

/* One coded frame in the file that the parameter `pictures` names. */
struct record {
	u32 crc, key, width, height, length;
	u8 nv12[];
};

struct codec {
	const struct personality *is;
	struct video_device vdev;
	struct v4l2_prio_state priority;
};

struct side {
	struct v4l2_pix_format format;
	bool set, streaming;
	u32 sequence;
};

struct context {
	struct v4l2_fh fh;
	const struct personality *is;
	struct delayed_work work;
	struct side output, capture;
	struct v4l2_rect visible;
	bool parsed, has_reference, draining, stopped;
	/* Output buffers that were queued before STOP. */
	unsigned int to_drain;
	/* Decoded frames that have yet to be given. */
	struct {
		const struct record *record;
		struct vb2_v4l2_buffer origin;
	} held[MOST_DELAY + 1];
	unsigned int holds;
};

static inline struct context *context_of(struct file *file)
{
	return container_of(file->private_data, struct context, fh);
}

static inline struct side *side_of(struct context *ctx, u32 type)
{
	return V4L2_TYPE_IS_OUTPUT(type) ? &ctx->output : &ctx->capture;
}

/* core.c */
extern struct mutex testcodec_lock;
const struct record *testcodec_find(const void *data, size_t size);

/* format.c */
extern const struct v4l2_ioctl_ops testcodec_ioctls;
void testcodec_resize(struct context *ctx, u32 width, u32 height);

/* work.c */
extern const struct vb2_ops testcodec_queue_ops;
void testcodec_work(struct work_struct *work);
int testcodec_command(struct file *file, void *priv, struct v4l2_decoder_cmd *command);

#endif
