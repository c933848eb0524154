// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The video nodes of pipelines.c. One clock serves all of them. */

#include <media/videobuf2-vmalloc.h>

#include "pipelines.h"

#define INTERVAL_MS 20
#define PARAMETER_BYTES 64
#define PARAMETER_MAGIC 0x5a
#define ISP_NODES 3

struct buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head list;
};

static void tick(struct work_struct *work);
static DECLARE_DELAYED_WORK(clock, tick);
/* Guards this list of the nodes that stream, and their buffers. */
static DEFINE_MUTEX(buffers_lock);
static LIST_HEAD(running);

static bool is_parameters(const struct pipeline_node *node)
{
	return node->type == V4L2_BUF_TYPE_META_OUTPUT;
}

static u32 buffer_size(const struct pipeline_node *node)
{
	return is_parameters(node) ? PARAMETER_BYTES : node->format.sizeimage;
}

static void finish_buffer(struct pipeline_node *node, enum vb2_buffer_state state)
{
	struct buffer *buffer = list_first_entry(&node->buffers, struct buffer, list);
	struct vb2_buffer *vb = &buffer->vb.vb2_buf;

	list_del(&buffer->list);
	if (state == VB2_BUF_STATE_DONE && !node->queue.is_output) {
		memset(vb2_plane_vaddr(vb, 0), node->sequence % 128, buffer_size(node));
		vb2_set_plane_payload(vb, 0, buffer_size(node));
	}
	buffer->vb.sequence = node->sequence++;
	buffer->vb.field = V4L2_FIELD_NONE;
	vb->timestamp = ktime_get_ns();
	vb2_buffer_done(vb, state);
}

static void tick(struct work_struct *work)
{
	struct pipeline_node *node;
	unsigned int ready = 0;

	mutex_lock(&buffers_lock);
	list_for_each_entry(node, &running, running)
		ready += node->in_isp && !list_empty(&node->buffers);
	list_for_each_entry(node, &running, running)
		if (!list_empty(&node->buffers) && (node->in_isp ? ready == ISP_NODES : !node->silent))
			finish_buffer(node, VB2_BUF_STATE_DONE);
	if (!list_empty(&running))
		schedule_delayed_work(&clock, msecs_to_jiffies(INTERVAL_MS));
	mutex_unlock(&buffers_lock);
}

void testcam_stop_pipeline_clock(void)
{
	cancel_delayed_work_sync(&clock);
}

static int queue_setup(struct vb2_queue *q, unsigned int *count, unsigned int *planes,
		       unsigned int sizes[], struct device *devices[])
{
	u32 size = buffer_size(vb2_get_drv_priv(q));

	if (*planes)
		return *planes == 1 && sizes[0] >= size ? 0 : -EINVAL;
	*planes = 1;
	sizes[0] = size;
	return 0;
}

static int buf_prepare(struct vb2_buffer *vb)
{
	struct pipeline_node *node = vb2_get_drv_priv(vb->vb2_queue);
	const u8 *data = vb2_plane_vaddr(vb, 0);

	if (vb2_plane_size(vb, 0) < buffer_size(node))
		return -EINVAL;
	return is_parameters(node) && data[4] != PARAMETER_MAGIC ? -EIO : 0;
}

static void buf_queue(struct vb2_buffer *vb)
{
	struct pipeline_node *node = vb2_get_drv_priv(vb->vb2_queue);

	mutex_lock(&buffers_lock);
	list_add_tail(&container_of(vb, struct buffer, vb.vb2_buf)->list, &node->buffers);
	mutex_unlock(&buffers_lock);
}

static void leave(struct pipeline_node *node, enum vb2_buffer_state state)
{
	mutex_lock(&buffers_lock);
	list_del_init(&node->running);
	while (!list_empty(&node->buffers))
		finish_buffer(node, state);
	mutex_unlock(&buffers_lock);
}

static int start_streaming(struct vb2_queue *q, unsigned int count)
{
	struct pipeline_node *node = vb2_get_drv_priv(q);
	int err = node->in_isp ? 0 : video_device_pipeline_alloc_start(&node->vdev);

	if (err) {
		leave(node, VB2_BUF_STATE_QUEUED);
		return err;
	}
	mutex_lock(&buffers_lock);
	node->sequence = 0;
	list_add_tail(&node->running, &running);
	schedule_delayed_work(&clock, msecs_to_jiffies(INTERVAL_MS));
	mutex_unlock(&buffers_lock);
	return 0;
}

static void stop_streaming(struct vb2_queue *q)
{
	struct pipeline_node *node = vb2_get_drv_priv(q);

	leave(node, VB2_BUF_STATE_ERROR);
	if (!node->in_isp)
		video_device_pipeline_stop(&node->vdev);
}

static const struct vb2_ops queue_ops = {
	.queue_setup = queue_setup,
	.buf_prepare = buf_prepare,
	.buf_queue = buf_queue,
	.start_streaming = start_streaming,
	.stop_streaming = stop_streaming,
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
	.wait_prepare = vb2_ops_wait_prepare,
	.wait_finish = vb2_ops_wait_finish,
#endif
};

static int link_validate(struct media_link *link)
{
	struct video_device *vdev = media_entity_to_video_device(link->sink->entity);
	struct v4l2_subdev *sd = media_entity_to_v4l2_subdev(link->source->entity);
	struct pipeline_node *node = video_get_drvdata(vdev);
	struct v4l2_subdev_format f = {
		.which = V4L2_SUBDEV_FORMAT_ACTIVE, .pad = link->source->index
	};

	if (v4l2_subdev_call_state_active(sd, pad, get_fmt, &f) ||
	    f.format.width != node->format.width || f.format.height != node->format.height)
		return -node->mismatch;
	return 0;
}

static int querycap(struct file *file, void *priv, struct v4l2_capability *cap)
{
	strscpy(cap->driver, "testcam", sizeof(cap->driver));
	strscpy(cap->card, "testcam pipelines", sizeof(cap->card));
	return 0;
}

static int enum_fmt(struct file *file, void *priv, struct v4l2_fmtdesc *f)
{
	bool parameters = is_parameters(video_drvdata(file));

	f->pixelformat = parameters ? V4L2_META_FMT_VIVID : V4L2_PIX_FMT_YUYV;
	return f->index ? -EINVAL : 0;
}

static void fit_format(struct v4l2_pix_format *pix)
{
	u32 width = clamp(pix->width, 16U, 256U) & ~1, height = clamp(pix->height, 16U, 256U);

	*pix = (struct v4l2_pix_format) {
		.width = width,
		.height = height,
		.pixelformat = V4L2_PIX_FMT_YUYV,
		.field = V4L2_FIELD_NONE,
		.bytesperline = 2 * width,
		.sizeimage = 2 * width * height,
		.colorspace = V4L2_COLORSPACE_SRGB,
	};
}

static int g_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	f->fmt.pix = ((struct pipeline_node *)video_drvdata(file))->format;
	return 0;
}

static int try_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	fit_format(&f->fmt.pix);
	return 0;
}

static int s_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	struct pipeline_node *node = video_drvdata(file);

	if (vb2_is_busy(&node->queue))
		return -EBUSY;
	fit_format(&f->fmt.pix);
	node->format = f->fmt.pix;
	return 0;
}

static int meta_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	f->fmt.meta = (struct v4l2_meta_format) { V4L2_META_FMT_VIVID, PARAMETER_BYTES };
	return 0;
}

/* The core leaves out those that do not go with a node's capabilities. */
static const struct v4l2_ioctl_ops ioctls = {
	.vidioc_querycap = querycap,
	.vidioc_enum_fmt_vid_cap = enum_fmt,
	.vidioc_g_fmt_vid_cap = g_fmt,
	.vidioc_try_fmt_vid_cap = try_fmt,
	.vidioc_s_fmt_vid_cap = s_fmt,
	.vidioc_enum_fmt_vid_out = enum_fmt,
	.vidioc_g_fmt_vid_out = g_fmt,
	.vidioc_try_fmt_vid_out = try_fmt,
	.vidioc_s_fmt_vid_out = s_fmt,
	.vidioc_enum_fmt_meta_out = enum_fmt,
	.vidioc_g_fmt_meta_out = meta_fmt,
	.vidioc_try_fmt_meta_out = meta_fmt,
	.vidioc_s_fmt_meta_out = meta_fmt,
	.vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_create_bufs = vb2_ioctl_create_bufs,
	.vidioc_prepare_buf = vb2_ioctl_prepare_buf,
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

int testcam_add_pipeline_node(struct pipeline_node *node, struct v4l2_device *v4l2_dev)
{
	static const struct media_entity_operations entity_ops = { .link_validate = link_validate };
	bool output = V4L2_TYPE_IS_OUTPUT(node->type);
	struct video_device *vdev = &node->vdev;
	struct vb2_queue *queue = &node->queue;

	mutex_init(&node->lock);
	INIT_LIST_HEAD(&node->buffers);
	INIT_LIST_HEAD(&node->running);
	fit_format(&node->format);
	node->pad.flags = output ? MEDIA_PAD_FL_SOURCE : MEDIA_PAD_FL_SINK;

	queue->type = node->type;
	queue->io_modes = VB2_MMAP;
	queue->ops = &queue_ops;
	queue->mem_ops = &vb2_vmalloc_memops;
	queue->drv_priv = node;
	queue->buf_struct_size = sizeof(struct buffer);
	queue->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
	queue->lock = &node->lock;

	strscpy(vdev->name, node->name, sizeof(vdev->name));
	vdev->v4l2_dev = v4l2_dev;
	vdev->vfl_dir = output ? VFL_DIR_TX : VFL_DIR_RX;
	vdev->fops = &fops;
	vdev->ioctl_ops = &ioctls;
	vdev->queue = queue;
	vdev->lock = &node->lock;
	vdev->device_caps = V4L2_CAP_STREAMING | (node->in_isp ? 0 : V4L2_CAP_IO_MC);
	vdev->device_caps |= is_parameters(node) ? V4L2_CAP_META_OUTPUT :
			     output ? V4L2_CAP_VIDEO_OUTPUT : V4L2_CAP_VIDEO_CAPTURE;
	vdev->release = video_device_release_empty;
	vdev->entity.ops = &entity_ops;
	video_set_drvdata(vdev, node);
	return vb2_queue_init(queue) ?: media_entity_pads_init(&vdev->entity, 1, &node->pad) ?:
	       video_register_device(vdev, VFL_TYPE_VIDEO, -1);
}
