// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The capture node, which starts and stops the sensor. Whatever the sensor's mode, it delivers a
 * small grey picture at a rate of its own, since whole frames would be slow under emulation.
 */

#include <media/v4l2-async.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-event.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-v4l2.h>
#include <media/videobuf2-vmalloc.h>

#include "board.h"

#define FRAME_INTERVAL_MS 10
#define CID_FAILING_TRANSFER (V4L2_CID_USER_BASE | 0xf000)
#define CID_FAILING_BUS (CID_FAILING_TRANSFER + 1)

static const struct v4l2_pix_format picture = {
	.width = 64,
	.height = 48,
	.pixelformat = V4L2_PIX_FMT_GREY,
	.field = V4L2_FIELD_NONE,
	.bytesperline = 64,
	.sizeimage = 64 * 48,
	.colorspace = V4L2_COLORSPACE_RAW,
};

struct buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head link;
};

static struct media_device mdev;
static struct v4l2_device v4l2_dev;
static struct v4l2_async_notifier notifier;
static struct v4l2_ctrl_handler controls;
static struct video_device vdev;
static struct media_pad sink = { .flags = MEDIA_PAD_FL_SINK | MEDIA_PAD_FL_MUST_CONNECT };
static struct vb2_queue queue;
static struct delayed_work frame_clock;

static DEFINE_MUTEX(lock); /* The node's ioctls, and the next three. */
static struct v4l2_subdev *sensor;
static unsigned int source_pad;
static int failing_transfer;

static DEFINE_MUTEX(buffer_lock);
static LIST_HEAD(buffers);
static u32 sequence;

static struct vb2_v4l2_buffer *take_buffer(void)
{
	struct buffer *buffer;

	mutex_lock(&buffer_lock);
	buffer = list_first_entry_or_null(&buffers, struct buffer, link);
	if (buffer)
		list_del(&buffer->link);
	mutex_unlock(&buffer_lock);
	return buffer ? &buffer->vb : NULL;
}

static void return_buffers(enum vb2_buffer_state state)
{
	struct vb2_v4l2_buffer *buffer;

	while ((buffer = take_buffer()))
		vb2_buffer_done(&buffer->vb2_buf, state);
}

static void tick(struct work_struct *work)
{
	struct vb2_v4l2_buffer *buffer = chip_is_streaming() ? take_buffer() : NULL;

	if (buffer) {
		memset(vb2_plane_vaddr(&buffer->vb2_buf, 0), sequence, picture.sizeimage);
		vb2_set_plane_payload(&buffer->vb2_buf, 0, picture.sizeimage);
		buffer->sequence = sequence;
		buffer->field = V4L2_FIELD_NONE;
		buffer->vb2_buf.timestamp = ktime_get_ns();
		vb2_buffer_done(&buffer->vb2_buf, VB2_BUF_STATE_DONE);
	}
	sequence++;
	schedule_delayed_work(&frame_clock, msecs_to_jiffies(FRAME_INTERVAL_MS));
}

static int set_stream(bool on)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 11, 0)
	return on ? v4l2_subdev_enable_streams(sensor, source_pad, BIT(0)) :
		    v4l2_subdev_disable_streams(sensor, source_pad, BIT(0));
#else
	return v4l2_subdev_call(sensor, video, s_stream, on);
#endif
}

static int start_streaming(struct vb2_queue *q, unsigned int count)
{
	int err = sensor ? video_device_pipeline_alloc_start(&vdev) : -ENOLINK;

	if (!err) {
		chip_fail_transfer(failing_transfer);
		err = set_stream(true);
		chip_fail_transfer(0);
		failing_transfer = 0;
		if (err > 0) {
			dev_err(mdev.dev, "the sensor's start returned %d, which is no errno\n", err);
			err = -EIO;
		}
		if (err)
			video_device_pipeline_stop(&vdev);
	}
	if (err) {
		return_buffers(VB2_BUF_STATE_QUEUED);
		return err;
	}
	sequence = 0;
	schedule_delayed_work(&frame_clock, msecs_to_jiffies(FRAME_INTERVAL_MS));
	return 0;
}

static void stop_streaming(struct vb2_queue *q)
{
	cancel_delayed_work_sync(&frame_clock);
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 11, 0)
	/* After a failed stop the core refuses every start, which would fail all later checks. */
	if (set_stream(false))
		sensor->enabled_pads = 0;
#else
	set_stream(false);
#endif
	video_device_pipeline_stop(&vdev);
	return_buffers(VB2_BUF_STATE_ERROR);
}

static int queue_setup(struct vb2_queue *q, unsigned int *count, unsigned int *planes,
		       unsigned int sizes[], struct device *allocators[])
{
	if (*planes)
		return *planes == 1 && sizes[0] >= picture.sizeimage ? 0 : -EINVAL;
	*planes = 1;
	sizes[0] = picture.sizeimage;
	return 0;
}

static void buf_queue(struct vb2_buffer *vb)
{
	mutex_lock(&buffer_lock);
	list_add_tail(&container_of(vb, struct buffer, vb.vb2_buf)->link, &buffers);
	mutex_unlock(&buffer_lock);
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

/* The luma, RGB, Bayer and JPEG ranges of media-bus-format.h. */
static bool is_picture_code(u32 code)
{
	return code > 0x1000 && code < 0x5000;
}

static int link_validate(struct media_link *link)
{
	struct v4l2_subdev_format source = { .which = V4L2_SUBDEV_FORMAT_ACTIVE, .pad = source_pad };
	int err = v4l2_subdev_call_state_active(sensor, pad, get_fmt, &source);

	if (!err && is_picture_code(source.format.code) && source.format.width &&
	    source.format.height)
		return 0;
	dev_err(mdev.dev, "the sensor's format is %ux%u with code %#x (error %d)\n",
		source.format.width, source.format.height, source.format.code, err);
	return -EPIPE;
}

static const struct media_entity_operations entity_ops = { .link_validate = link_validate };

static int querycap(struct file *file, void *priv, struct v4l2_capability *cap)
{
	strscpy(cap->driver, BOARD_NAME, sizeof(cap->driver));
	strscpy(cap->card, mdev.model, sizeof(cap->card));
	return 0;
}

static int enum_fmt(struct file *file, void *priv, struct v4l2_fmtdesc *format)
{
	if (format->index || (format->mbus_code && !is_picture_code(format->mbus_code)))
		return -EINVAL;
	format->pixelformat = picture.pixelformat;
	return 0;
}

static int enum_framesizes(struct file *file, void *priv, struct v4l2_frmsizeenum *size)
{
	if (size->index || size->pixel_format != picture.pixelformat)
		return -EINVAL;
	size->type = V4L2_FRMSIZE_TYPE_DISCRETE;
	size->discrete.width = picture.width;
	size->discrete.height = picture.height;
	return 0;
}

static int get_fmt(struct file *file, void *priv, struct v4l2_format *format)
{
	format->fmt.pix = picture;
	return 0;
}

static int set_fmt(struct file *file, void *priv, struct v4l2_format *format)
{
	return vb2_is_busy(&queue) ? -EBUSY : get_fmt(file, priv, format);
}

static const struct v4l2_ioctl_ops ioctl_ops = {
	.vidioc_querycap = querycap,
	.vidioc_enum_fmt_vid_cap = enum_fmt,
	.vidioc_enum_framesizes = enum_framesizes,
	.vidioc_g_fmt_vid_cap = get_fmt,
	.vidioc_try_fmt_vid_cap = get_fmt,
	.vidioc_s_fmt_vid_cap = set_fmt,
	.vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_create_bufs = vb2_ioctl_create_bufs,
	.vidioc_prepare_buf = vb2_ioctl_prepare_buf,
	.vidioc_querybuf = vb2_ioctl_querybuf,
	.vidioc_qbuf = vb2_ioctl_qbuf,
	.vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_expbuf = vb2_ioctl_expbuf,
	.vidioc_streamon = vb2_ioctl_streamon,
	.vidioc_streamoff = vb2_ioctl_streamoff,
	.vidioc_subscribe_event = v4l2_ctrl_subscribe_event,
	.vidioc_unsubscribe_event = v4l2_event_unsubscribe,
};

/* A driver from before runtime PM expects to be powered for as long as the capture node is open. */
static int set_power(struct file *file, bool on)
{
	int err = v4l2_fh_is_singular_file(file) ? v4l2_subdev_call(sensor, core, s_power, on) : 0;

	return err == -ENOIOCTLCMD ? 0 : err;
}

static int open(struct file *file)
{
	int err;

	mutex_lock(&lock);
	err = v4l2_fh_open(file);
	if (!err && sensor) {
		err = set_power(file, true);
		if (err)
			v4l2_fh_release(file);
	}
	mutex_unlock(&lock);
	return err;
}

static int release(struct file *file)
{
	bool last;

	mutex_lock(&lock);
	last = v4l2_fh_is_singular_file(file);
	_vb2_fop_release(file, NULL);
	if (last)
		v4l2_subdev_call(sensor, core, s_power, 0);
	mutex_unlock(&lock);
	return 0;
}

static const struct v4l2_file_operations file_ops = {
	.owner = THIS_MODULE,
	.open = open,
	.release = release,
	.unlocked_ioctl = video_ioctl2,
	.poll = vb2_fop_poll,
	.mmap = vb2_fop_mmap,
};

static int set_control(struct v4l2_ctrl *control)
{
	if (control->id == CID_FAILING_BUS)
		chip_fail_task(control->val ? current : NULL);
	else
		failing_transfer = control->val;
	board_clear_pm_error();
	return 0;
}

static const struct v4l2_ctrl_ops control_ops = { .s_ctrl = set_control };

/* Which I2C transfer of the next start fails. */
static const struct v4l2_ctrl_config failing_transfer_control = {
	.ops = &control_ops,
	.id = CID_FAILING_TRANSFER,
	.name = "Failing Transfer",
	.type = V4L2_CTRL_TYPE_INTEGER,
	.min = FAIL_EVERY_TRANSFER,
	.max = 1000000,
	.step = 1,
};

/* While it is set, the transfers of the task that set it fail. */
static const struct v4l2_ctrl_config failing_bus_control = {
	.ops = &control_ops,
	.id = CID_FAILING_BUS,
	.name = "Failing Bus",
	.type = V4L2_CTRL_TYPE_BOOLEAN,
	.max = 1,
	.step = 1,
};

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 6, 0)
#define v4l2_async_connection v4l2_async_subdev
#define v4l2_async_nf_init(notifier, v4l2_dev) v4l2_async_nf_init(notifier)
#define v4l2_async_nf_register(notifier) v4l2_async_nf_register(&v4l2_dev, notifier)
#endif

static int bound(struct v4l2_async_notifier *n, struct v4l2_subdev *sd,
		 struct v4l2_async_connection *connection)
{
	unsigned int pad = 0;

	while (pad < sd->entity.num_pads && !(sd->entity.pads[pad].flags & MEDIA_PAD_FL_SOURCE))
		pad++;
	if (pad == sd->entity.num_pads)
		return dev_err_probe(mdev.dev, -EINVAL, "%s has no source pad\n", sd->name);
	board_note_registration(sd->dev);
	mutex_lock(&lock);
	sensor = sd;
	source_pad = pad;
	mutex_unlock(&lock);
	return media_create_pad_link(&sd->entity, pad, &vdev.entity, 0,
				     MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE);
}

static void unbind(struct v4l2_async_notifier *n, struct v4l2_subdev *sd,
		   struct v4l2_async_connection *connection)
{
	mutex_lock(&lock);
	if (vb2_is_streaming(&queue))
		vb2_streamoff(&queue, queue.type);
	sensor = NULL;
	mutex_unlock(&lock);
}

static int complete_graph(struct v4l2_async_notifier *n)
{
	return v4l2_device_register_subdev_nodes(&v4l2_dev);
}

static const struct v4l2_async_notifier_operations notifier_ops = {
	.bound = bound,
	.unbind = unbind,
	.complete = complete_graph,
};

static int add_node(void)
{
	INIT_DELAYED_WORK(&frame_clock, tick);
	queue.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	queue.io_modes = VB2_MMAP;
	queue.ops = &queue_ops;
	queue.mem_ops = &vb2_vmalloc_memops;
	queue.buf_struct_size = sizeof(struct buffer);
	queue.timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
	queue.lock = &lock;

	v4l2_ctrl_handler_init(&controls, 2);
	v4l2_ctrl_new_custom(&controls, &failing_transfer_control, NULL);
	v4l2_ctrl_new_custom(&controls, &failing_bus_control, NULL);

	strscpy(vdev.name, "receiver", sizeof(vdev.name));
	vdev.v4l2_dev = &v4l2_dev;
	vdev.fops = &file_ops;
	vdev.ioctl_ops = &ioctl_ops;
	vdev.ctrl_handler = &controls;
	vdev.queue = &queue;
	vdev.lock = &lock;
	vdev.release = video_device_release_empty;
	vdev.device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_IO_MC;
	vdev.entity.ops = &entity_ops;
	return controls.error ?: vb2_queue_init(&queue) ?:
	       media_entity_pads_init(&vdev.entity, 1, &sink) ?:
	       video_register_device(&vdev, VFL_TYPE_VIDEO, -1);
}

static int await_sensor(void)
{
	v4l2_async_nf_init(&notifier, &v4l2_dev);
	notifier.ops = &notifier_ops;
	return PTR_ERR_OR_ZERO(v4l2_async_nf_add_i2c(&notifier, BOARD_BUS, BOARD_ADDRESS,
						     struct v4l2_async_connection)) ?:
	       v4l2_async_nf_register(&notifier);
}

static void remove_receiver(void *data)
{
	v4l2_async_nf_unregister(&notifier);
	v4l2_async_nf_cleanup(&notifier);
	video_unregister_device(&vdev);
	media_device_unregister(&mdev);
	v4l2_ctrl_handler_free(&controls);
	v4l2_device_unregister(&v4l2_dev);
	media_device_cleanup(&mdev);
}

int receiver_add(struct device *board)
{
	mdev.dev = board;
	strscpy(mdev.driver_name, BOARD_NAME, sizeof(mdev.driver_name));
	strscpy(mdev.model, "v4l2probe sensor board", sizeof(mdev.model));
	media_device_init(&mdev);
	v4l2_dev.mdev = &mdev;
	return v4l2_device_register(board, &v4l2_dev) ?:
	       devm_add_action_or_reset(board, remove_receiver, NULL) ?:
	       add_node() ?: media_device_register(&mdev) ?: await_sensor();
}
