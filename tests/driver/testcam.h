/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef TESTCAM_H
#define TESTCAM_H

#include <linux/module.h>
#include <linux/version.h>
#include <linux/workqueue.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-fh.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-v4l2.h>

#define TESTCAM_MAX_INSTANCES 16
#define TESTCAM_MAX_READ_BUFFERS 8

/* The ways in which an instance differs from the others. All of them conform. */
struct testcam_personality {
	const char *name;
	unsigned int fps;
	unsigned int buffers_to_start;
	unsigned int read_buffers;
	bool read_buffers_settable;
	bool drops_oldest;
	bool short_read_ends_frame;
	bool many_readers;
	bool compressed;
};

/* Every byte of a frame is the same, so this is all there is to store. */
struct testcam_frame {
	u8 fill;
	u32 size;
};

struct testcam_node {
	struct testcam *cam;
	struct video_device vdev;
	struct vb2_queue queue;
	struct v4l2_ctrl_handler controls;
	struct v4l2_pix_format format;
	unsigned int read_buffers;
	bool fail_next_start;
	bool starved;
	/* Owns the queue while anyone reads, so that videobuf2 says EBUSY to every handle. */
	struct v4l2_fh read_owner;

	struct delayed_work clock;
	u64 next_tick_ns;

	/* Guards what follows, and the readers. The clock never takes the device's lock. */
	struct mutex frame_lock;
	struct list_head buffers;
	struct list_head readers;
	u32 sequence;
	u8 fill;
};

struct testcam {
	struct v4l2_device v4l2_dev;
	/* The device's lock: one for all ioctls on both nodes. */
	struct mutex lock;
	const struct testcam_personality *personality;
	unsigned int instance;
	unsigned int fps;
	bool unplugged;
	struct testcam_node capture, output;
};

struct testcam_handle {
	struct v4l2_fh fh;
	bool warn_on_release;

	/* In the node's list from the first read() or poll() until close(). */
	struct list_head reading;
	struct testcam_frame frames[TESTCAM_MAX_READ_BUFFERS];
	unsigned int waiting;
	/* How much of frames[0] has been read. */
	u32 offset;
	bool failed;
};

static inline struct testcam_handle *testcam_handle(struct file *file)
{
	return container_of(file->private_data, struct testcam_handle, fh);
}

/* core.c */
void testcam_unplug(struct testcam *cam);

/* format.c */
extern const struct v4l2_ioctl_ops testcam_capture_ioctls, testcam_output_ioctls;
void testcam_fit_format(const struct testcam *cam, struct v4l2_pix_format *pix);

/* stream.c */
int testcam_init_queue(struct testcam_node *node, enum v4l2_buf_type type);
void testcam_start_clock(struct testcam_node *node);
int testcam_streamon(struct file *file, void *priv, enum v4l2_buf_type type);
int testcam_streamoff(struct file *file, void *priv, enum v4l2_buf_type type);

/* read.c */
ssize_t testcam_read(struct file *file, char __user *to, size_t count, loff_t *position);
__poll_t testcam_poll(struct file *file, poll_table *wait);
void testcam_give_readers(struct testcam_node *node, struct testcam_frame frame);
void testcam_fail_readers(struct testcam_node *node);
void testcam_stop_reading(struct testcam_node *node, struct testcam_handle *handle);

/* fault.c */
int testcam_misbehave(struct testcam *cam, struct testcam_handle *handle);

#endif
