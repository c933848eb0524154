// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A capture node behind the raw sensor, whose frames come at the interval that the sensor's
 * controls give. They hold no picture. Timestamps are exact however late the worker runs.
 */

#include <media/videobuf2-vmalloc.h>

#include "testcam.h"

#define WIDTH 64
#define HEIGHT 48

struct buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head list;
};

static struct testcam_subdev *sensor;
static struct video_device vdev;
static struct media_pad pad = { .flags = MEDIA_PAD_FL_SINK };
static struct vb2_queue queue;
static struct delayed_work clock;
static DEFINE_MUTEX(lock);
static DEFINE_MUTEX(buffers_lock);
static LIST_HEAD(buffers);
static u64 frame_end_ns;
static u32 sequence;

static void await_frame(void)
{
	u64 pixels, now = ktime_get_ns();

	mutex_lock(&sensor->lock);
	pixels = (u64)(sensor->format.width + sensor->hblank->cur.val) *
		 (sensor->format.height + sensor->vblank->cur.val);
	frame_end_ns += div64_u64(pixels * NSEC_PER_SEC, *sensor->pixel_rate->p_cur.p_s64);
	mutex_unlock(&sensor->lock);
	schedule_delayed_work(&clock,
			      frame_end_ns > now ? nsecs_to_jiffies(frame_end_ns - now) + 1 : 0);
}

static void end_frame(struct work_struct *work)
{
	struct buffer *buffer;

	mutex_lock(&buffers_lock);
	buffer = list_first_entry_or_null(&buffers, struct buffer, list);
	if (buffer) {
		list_del(&buffer->list);
		buffer->vb.sequence = sequence;
		buffer->vb.field = V4L2_FIELD_NONE;
		buffer->vb.vb2_buf.timestamp = frame_end_ns;
		vb2_set_plane_payload(&buffer->vb.vb2_buf, 0, WIDTH * HEIGHT);
		vb2_buffer_done(&buffer->vb.vb2_buf, VB2_BUF_STATE_DONE);
	}
	mutex_unlock(&buffers_lock);
	sequence++;
	await_frame();
}

static int queue_setup(struct vb2_queue *q, unsigned int *count, unsigned int *planes,
		       unsigned int sizes[], struct device *devices[])
{
	*planes = 1;
	sizes[0] = WIDTH * HEIGHT;
	return 0;
}

static void buf_queue(struct vb2_buffer *vb)
{
	mutex_lock(&buffers_lock);
	list_add_tail(&container_of(vb, struct buffer, vb.vb2_buf)->list, &buffers);
	mutex_unlock(&buffers_lock);
}

static int start_streaming(struct vb2_queue *q, unsigned int count)
{
	sequence = 0;
	frame_end_ns = ktime_get_ns();
	await_frame();
	return 0;
}

static void stop_streaming(struct vb2_queue *q)
{
	struct buffer *buffer;

	cancel_delayed_work_sync(&clock);
	list_for_each_entry(buffer, &buffers, list)
		vb2_buffer_done(&buffer->vb.vb2_buf, VB2_BUF_STATE_ERROR);
	INIT_LIST_HEAD(&buffers);
}

static const struct vb2_ops queue_ops = {
	.queue_setup = queue_setup,
	.buf_queue = buf_queue,
	.start_streaming = start_streaming,
	.stop_streaming = stop_streaming,
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
	.wait_prepare = vb2_ops_wait_prepare,
	.wait_finish = vb2_ops_wait_finish,
#endif
};

static int querycap(struct file *file, void *priv, struct v4l2_capability *cap)
{
	strscpy(cap->driver, "testcam", sizeof(cap->driver));
	strscpy(cap->card, "testcam sensor capture", sizeof(cap->card));
	strscpy(cap->bus_info, "platform:testcam-media", sizeof(cap->bus_info));
	return 0;
}

static int enum_fmt(struct file *file, void *priv, struct v4l2_fmtdesc *f)
{
	f->pixelformat = V4L2_PIX_FMT_GREY;
	return f->index ? -EINVAL : 0;
}

static int only_format(struct file *file, void *priv, struct v4l2_format *f)
{
	f->fmt.pix = (struct v4l2_pix_format) {
		.width = WIDTH,
		.height = HEIGHT,
		.pixelformat = V4L2_PIX_FMT_GREY,
		.field = V4L2_FIELD_NONE,
		.bytesperline = WIDTH,
		.sizeimage = WIDTH * HEIGHT,
		.colorspace = V4L2_COLORSPACE_RAW,
	};
	return 0;
}

static const struct v4l2_ioctl_ops ioctls = {
	.vidioc_querycap = querycap,
	.vidioc_enum_fmt_vid_cap = enum_fmt,
	.vidioc_g_fmt_vid_cap = only_format,
	.vidioc_s_fmt_vid_cap = only_format,
	.vidioc_try_fmt_vid_cap = only_format,
	.vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_querybuf = vb2_ioctl_querybuf,
	.vidioc_qbuf = vb2_ioctl_qbuf,
	.vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_streamon = vb2_ioctl_streamon,
	.vidioc_streamoff = vb2_ioctl_streamoff,
};

static const struct v4l2_file_operations fops = {
	.owner = THIS_MODULE,
	.open = v4l2_fh_open,
	.release = vb2_fop_release,
	.unlocked_ioctl = video_ioctl2,
	.mmap = vb2_fop_mmap,
	.poll = vb2_fop_poll,
};

int testcam_add_sensor_capture(struct testcam_subdev *raw_sensor)
{
	sensor = raw_sensor;
	INIT_DELAYED_WORK(&clock, end_frame);
	queue.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	queue.io_modes = VB2_MMAP;
	queue.ops = &queue_ops;
	queue.mem_ops = &vb2_vmalloc_memops;
	queue.buf_struct_size = sizeof(struct buffer);
	queue.timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
	queue.lock = &lock;

	strscpy(vdev.name, "sensor capture", sizeof(vdev.name));
	vdev.v4l2_dev = sensor->sd.v4l2_dev;
	vdev.fops = &fops;
	vdev.ioctl_ops = &ioctls;
	vdev.queue = &queue;
	vdev.lock = &lock;
	vdev.device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
	vdev.release = video_device_release_empty;
	return vb2_queue_init(&queue) ?: media_entity_pads_init(&vdev.entity, 1, &pad) ?:
	       video_register_device(&vdev, VFL_TYPE_VIDEO, -1) ?:
	       media_create_pad_link(&sensor->sd.entity, 0, &vdev.entity, 0,
				     MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE);
}

void testcam_remove_sensor_capture(void)
{
	vb2_video_unregister_device(&vdev);
}
