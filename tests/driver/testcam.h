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
#include <media/v4l2-subdev.h>
#include <media/videobuf2-v4l2.h>

#define TESTCAM_MAX_INSTANCES 16
#define TESTCAM_MAX_READ_BUFFERS 8
#define TESTCAM_INDEX_ENTRIES 512
#define TESTCAM_EDID_BLOCKS 2
#define HAS_TRIAL_INTERVALS (LINUX_VERSION_CODE >= KERNEL_VERSION(6, 8, 0))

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
	bool pads_lines;
	bool overlay;
	bool compressed_stride;
	bool byte_stream;
	bool single_open;
	bool little_memory;
};

/* A bug that users have reported in another driver. */
enum testcam_quirk {
	QUIRK_NONE,
	QUIRK_INVERTED_INTERVAL,
	QUIRK_UNLISTED_SIZE,
	QUIRK_LONG_INTERVAL,
	QUIRK_BAD_CONTROLS,
};

/* Every byte of a frame is the same, so this is all there is to store. */
struct testcam_frame {
	u8 fill;
	u32 size;
};

/* The pictures that G_ENC_INDEX has yet to report, as a ring. */
struct testcam_index {
	struct v4l2_enc_idx_entry entries[TESTCAM_INDEX_ENTRIES];
	unsigned int written, read;
	u64 offset;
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
	bool padded;
	/* Each is NULL unless the personality has it. */
	struct v4l2_ctrl *padding, *quality;
	struct v4l2_jpegcompression jpeg;
	struct v4l2_window window;
	u32 blending;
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
	struct testcam_index index;
};

struct testcam {
	struct v4l2_device v4l2_dev;
	/* The device's lock: one for all ioctls on both nodes. */
	struct mutex lock;
	const struct testcam_personality *personality;
	enum testcam_quirk quirk;
	unsigned int instance;
	unsigned int fps;
	bool unplugged;
	struct testcam_node capture, output;
	/* Only with a byte stream. */
	struct video_device sound;
	unsigned long ready_at;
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

struct testcam_subdev {
	struct v4l2_subdev sd;
	struct media_pad pads[2];
	/* Guards what follows. */
	struct mutex lock;
	struct v4l2_mbus_framefmt format;
	struct v4l2_fract interval;
	struct v4l2_ctrl_handler controls;
	struct v4l2_ctrl *pixel_rate, *hblank, *vblank, *exposure, *hflip, *vflip;
	v4l2_std_id std;
	struct v4l2_dv_timings timings;
	u8 edid[TESTCAM_EDID_BLOCKS][128];
	unsigned int edid_blocks;
};

static inline struct testcam_subdev *testcam_subdev(struct v4l2_subdev *sd)
{
	return container_of(sd, struct testcam_subdev, sd);
}

static inline struct testcam_handle *testcam_handle(struct file *file)
{
	return container_of(file->private_data, struct testcam_handle, fh);
}

/* core.c */
void testcam_unplug(struct testcam *cam);

/* format.c */
extern const struct v4l2_ioctl_ops testcam_capture_ioctls, testcam_output_ioctls;
extern const struct v4l2_ioctl_ops testcam_sound_ioctls;
void testcam_fit_format(const struct testcam_node *node, struct v4l2_pix_format *pix);

/* stream.c */
int testcam_init_queue(struct testcam_node *node, enum v4l2_buf_type type);
void testcam_start_clock(struct testcam_node *node);
void testcam_stop_clock(struct testcam_node *node);
int testcam_streamon(struct file *file, void *priv, enum v4l2_buf_type type);
int testcam_streamoff(struct file *file, void *priv, enum v4l2_buf_type type);

/* read.c */
ssize_t testcam_read(struct file *file, char __user *to, size_t count, loff_t *position);
__poll_t testcam_poll(struct file *file, poll_table *wait);
void testcam_give_readers(struct testcam_node *node, struct testcam_frame frame);
void testcam_fail_readers(struct testcam_node *node);
void testcam_stop_reading(struct testcam_node *node, struct testcam_handle *handle);

/* encoder.c */
void testcam_init_encoder(struct testcam_node *node);
void testcam_index_frame(struct testcam_node *node, struct testcam_frame frame);
int testcam_g_enc_index(struct file *file, void *priv, struct v4l2_enc_idx *idx);
int testcam_g_jpegcomp(struct file *file, void *priv, struct v4l2_jpegcompression *jpeg);
int testcam_s_jpegcomp(struct file *file, void *priv, const struct v4l2_jpegcompression *jpeg);

/* overlay.c */
void testcam_init_overlay(struct testcam_node *node);
int testcam_g_fbuf(struct file *file, void *priv, struct v4l2_framebuffer *fb);
int testcam_s_fbuf(struct file *file, void *priv, const struct v4l2_framebuffer *fb);
int testcam_overlay(struct file *file, void *priv, unsigned int on);
int testcam_g_window(struct file *file, void *priv, struct v4l2_format *f);
int testcam_try_window(struct file *file, void *priv, struct v4l2_format *f);
int testcam_s_window(struct file *file, void *priv, struct v4l2_format *f);

/* media.c */
int testcam_add_media(void);
void testcam_remove_media(void);

/* sensor.c, raw_sensor.c and bridge.c */
extern const struct v4l2_subdev_core_ops testcam_sensor_core_ops;
struct v4l2_mbus_framefmt *testcam_sensor_format(struct v4l2_subdev *sd,
						 struct v4l2_subdev_state *state, u32 which);
int testcam_init_camera(struct testcam_subdev *sub);
int testcam_init_raw_sensor(struct testcam_subdev *sub);
int testcam_init_sensor(struct testcam_subdev *sub);
int testcam_init_receiver(struct testcam_subdev *sub);
int testcam_init_transmitter(struct testcam_subdev *sub);

/* sensor_capture.c */
int testcam_add_sensor_capture(struct testcam_subdev *raw_sensor);
void testcam_remove_sensor_capture(void);

/* pipelines.c */
int testcam_add_pipelines(void);
void testcam_remove_pipelines(void);

/* fault.c */
int testcam_misbehave(struct testcam *cam, struct testcam_handle *handle);

#endif
