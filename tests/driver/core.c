// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Instances, their nodes, handles and controls. */

#include <linux/platform_device.h>
#include <linux/slab.h>

#include "testcam.h"

#define CID_FAIL_NEXT_START (V4L2_CID_USER_BASE | 0xf000)
#define CID_STARVE (CID_FAIL_NEXT_START + 1)
#define CID_HARDWARE_FAULT (CID_FAIL_NEXT_START + 2)
#define CID_PAD_LINES (CID_FAIL_NEXT_START + 3)

static const struct testcam_personality personalities[] = {
	{ "plain", .fps = 50, .read_buffers = 2 },
	{ "three-buffers", .fps = 50, .read_buffers = 3, .buffers_to_start = 3,
	  .pads_lines = true, .overlay = true },
	{ "slow", .fps = 4, .read_buffers = 2 },
	{ "compressed", .fps = 50, .read_buffers = 2, .compressed = true },
	{ "drop-oldest", .fps = 50, .read_buffers = 1, .drops_oldest = true,
	  .short_read_ends_frame = true },
	{ "drop-newest", .fps = 50, .read_buffers = 1 },
	{ "many-readers", .fps = 50, .read_buffers = 2, .many_readers = true },
	{ "read-buffers", .fps = 50, .read_buffers = 3, .read_buffers_settable = true,
	  .drops_oldest = true },
	{ "six-buffers", .fps = 50, .read_buffers = 2, .buffers_to_start = 6 },
	/* These are made only on request. */
	{ "jpeg-stride", .fps = 50, .read_buffers = 2, .compressed = true,
	  .compressed_stride = true },
	{ "byte-stream", .fps = 50, .read_buffers = 8, .compressed = true, .byte_stream = true },
	{ "single-open", .fps = 50, .read_buffers = 2, .single_open = true },
	{ "little-memory", .fps = 50, .read_buffers = 2, .little_memory = true },
};

#define DEFAULT_INSTANCES 9

static char *personality[TESTCAM_MAX_INSTANCES];
static unsigned int named;
module_param_array(personality, charp, &named, 0444);
MODULE_PARM_DESC(personality, "one name for each instance (default: one of each)");

static unsigned int fps[TESTCAM_MAX_INSTANCES];
module_param_array(fps, uint, NULL, 0444);
MODULE_PARM_DESC(fps, "frames a second, up to 100 (default: the personality's)");

static bool no_buttons[TESTCAM_MAX_INSTANCES];
module_param_array(no_buttons, bool, NULL, 0444);
MODULE_PARM_DESC(no_buttons, "leave out the button controls");

static const char *const quirks[] = {
	"none", "inverted-interval", "unlisted-size", "long-interval", "bad-controls",
};

static char *quirk[TESTCAM_MAX_INSTANCES];
module_param_array(quirk, charp, NULL, 0444);
MODULE_PARM_DESC(quirk, "a bug for each instance (default: none)");

static int quirk_of(unsigned int instance)
{
	return match_string(quirks, ARRAY_SIZE(quirks), quirk[instance] ?: "none");
}

static struct platform_device *devices[TESTCAM_MAX_INSTANCES];

static const struct testcam_personality *personality_of(unsigned int instance)
{
	unsigned int i;

	if (!named)
		return &personalities[instance];
	for (i = 0; i < ARRAY_SIZE(personalities); i++)
		if (!strcmp(personality[instance], personalities[i].name))
			return &personalities[i];
	return NULL;
}

static int set_control(struct v4l2_ctrl *ctrl)
{
	struct testcam_node *node = container_of(ctrl->handler, struct testcam_node, controls);

	switch (ctrl->id) {
	case CID_FAIL_NEXT_START:
		node->fail_next_start = true;
		break;
	case CID_STARVE:
		/* With the lock, a frame that is being made is out before this returns. */
		mutex_lock(&node->frame_lock);
		node->starved = ctrl->val;
		mutex_unlock(&node->frame_lock);
		break;
	case CID_HARDWARE_FAULT:
		if (vb2_is_streaming(&node->queue))
			vb2_queue_error(&node->queue);
		testcam_fail_readers(node);
		break;
	case CID_PAD_LINES:
		if (vb2_is_busy(&node->queue))
			return -EBUSY;
		node->padded = ctrl->val;
		testcam_fit_format(node, &node->format);
		break;
	}
	return 0;
}

static const struct v4l2_ctrl_ops control_ops = { .s_ctrl = set_control };

static const struct v4l2_ctrl_config controls[] = {
	{ .ops = &control_ops, .id = CID_FAIL_NEXT_START, .name = "Fail Next Start",
	  .type = V4L2_CTRL_TYPE_BUTTON },
	{ .ops = &control_ops, .id = CID_STARVE, .name = "Starve",
	  .type = V4L2_CTRL_TYPE_BOOLEAN, .max = 1, .step = 1 },
	{ .ops = &control_ops, .id = CID_HARDWARE_FAULT, .name = "Hardware Fault",
	  .type = V4L2_CTRL_TYPE_BUTTON },
};

static const struct v4l2_ctrl_config padding = {
	.ops = &control_ops, .id = CID_PAD_LINES, .name = "Pad Lines",
	.type = V4L2_CTRL_TYPE_BOOLEAN, .max = 1, .step = 1, .flags = V4L2_CTRL_FLAG_MODIFY_LAYOUT,
};

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 18, 0)
#define FH_ARGS(fh, file) fh, file
#else
#define FH_ARGS(fh, file) fh
#endif

/* The control framework refuses such limits, so they are changed afterwards. */
static void add_bad_controls(struct v4l2_ctrl_handler *handler)
{
	struct v4l2_ctrl *range, *preset, *step;

	range = v4l2_ctrl_new_std(handler, &control_ops, V4L2_CID_BRIGHTNESS, 0, 200, 1, 0);
	preset = v4l2_ctrl_new_std(handler, &control_ops, V4L2_CID_CONTRAST, 0, 200, 1, 0);
	step = v4l2_ctrl_new_std(handler, &control_ops, V4L2_CID_SATURATION, 0, 200, 1, 0);
	if (handler->error)
		return;
	range->maximum = -1;
	preset->default_value = 57343;
	step->step = 0;
	/* Rounding a new value would divide by the step. */
	step->flags |= V4L2_CTRL_FLAG_READ_ONLY;
}

static int open_node(struct file *file)
{
	struct testcam_node *node = video_drvdata(file);
	struct testcam_handle *handle;

	if (node->cam->personality->single_open && !list_empty(&node->vdev.fh_list))
		return -EBUSY;
	handle = kzalloc(sizeof(*handle), GFP_KERNEL);
	if (!handle)
		return -ENOMEM;
	INIT_LIST_HEAD(&handle->reading);
	v4l2_fh_init(&handle->fh, video_devdata(file));
	file->private_data = &handle->fh;
	v4l2_fh_add(FH_ARGS(&handle->fh, file));
	return 0;
}

static int release_node(struct file *file)
{
	struct testcam_node *node = video_drvdata(file);
	struct testcam_handle *handle = testcam_handle(file);

	WARN(handle->warn_on_release, "testcam: warning on release, as requested\n");

	mutex_lock(&node->cam->lock);
	testcam_stop_reading(node, handle);
	if (node->queue.owner == &handle->fh) {
		vb2_queue_release(&node->queue);
		node->queue.owner = NULL;
	}
	/* A button that one program pressed must not trip up the next. */
	if (v4l2_fh_is_singular(&handle->fh))
		node->fail_next_start = false;
	v4l2_fh_del(FH_ARGS(&handle->fh, file));
	mutex_unlock(&node->cam->lock);

	v4l2_fh_exit(&handle->fh);
	kfree(handle);
	return 0;
}

static const struct v4l2_file_operations capture_fops = {
	.owner = THIS_MODULE,
	.open = open_node,
	.release = release_node,
	.read = testcam_read,
	.poll = testcam_poll,
	.mmap = vb2_fop_mmap,
	.unlocked_ioctl = video_ioctl2,
};

static const struct v4l2_file_operations output_fops = {
	.owner = THIS_MODULE,
	.open = open_node,
	.release = release_node,
	.poll = vb2_fop_poll,
	.mmap = vb2_fop_mmap,
	.unlocked_ioctl = video_ioctl2,
};

static int add_node(struct testcam *cam, struct testcam_node *node, bool output)
{
	struct video_device *vdev = &node->vdev;
	unsigned int i;
	int err;

	node->cam = cam;
	node->read_buffers = cam->personality->read_buffers;
	mutex_init(&node->frame_lock);
	INIT_LIST_HEAD(&node->readers);
	testcam_fit_format(node, &node->format);

	v4l2_ctrl_handler_init(&node->controls, ARRAY_SIZE(controls));
	for (i = 0; i < ARRAY_SIZE(controls); i++)
		if (controls[i].type != V4L2_CTRL_TYPE_BUTTON || !no_buttons[cam->instance])
			v4l2_ctrl_new_custom(&node->controls, &controls[i], NULL);
	if (cam->quirk == QUIRK_BAD_CONTROLS)
		add_bad_controls(&node->controls);
	if (cam->personality->pads_lines)
		node->padding = v4l2_ctrl_new_custom(&node->controls, &padding, NULL);
	if (cam->personality->compressed && !output) {
		testcam_init_encoder(node);
	} else {
		v4l2_disable_ioctl(vdev, VIDIOC_G_JPEGCOMP);
		v4l2_disable_ioctl(vdev, VIDIOC_S_JPEGCOMP);
		v4l2_disable_ioctl(vdev, VIDIOC_G_ENC_INDEX);
	}
	if (!cam->personality->little_memory)
		v4l2_disable_ioctl(vdev, VIDIOC_EXPBUF);
	if (node->controls.error)
		return node->controls.error;

	err = testcam_init_queue(node, output ? V4L2_BUF_TYPE_VIDEO_OUTPUT :
						V4L2_BUF_TYPE_VIDEO_CAPTURE);
	if (err)
		return err;

	snprintf(vdev->name, sizeof(vdev->name), "testcam-%u-%s", cam->instance,
		 output ? "output" : "capture");
	vdev->vfl_dir = output ? VFL_DIR_TX : VFL_DIR_RX;
	vdev->fops = output ? &output_fops : &capture_fops;
	vdev->ioctl_ops = output ? &testcam_output_ioctls : &testcam_capture_ioctls;
	vdev->device_caps = V4L2_CAP_STREAMING |
		(output ? V4L2_CAP_VIDEO_OUTPUT : V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_READWRITE);
	if (cam->personality->overlay && output) {
		testcam_init_overlay(node);
	} else {
		v4l2_disable_ioctl(vdev, VIDIOC_G_FBUF);
		v4l2_disable_ioctl(vdev, VIDIOC_S_FBUF);
		v4l2_disable_ioctl(vdev, VIDIOC_OVERLAY);
	}
	vdev->v4l2_dev = &cam->v4l2_dev;
	vdev->ctrl_handler = &node->controls;
	vdev->queue = &node->queue;
	vdev->lock = &cam->lock;
	vdev->release = video_device_release_empty;
	video_set_drvdata(vdev, node);
	return video_register_device(vdev, VFL_TYPE_VIDEO, -1);
}

static ssize_t read_sound(struct file *file, char __user *to, size_t count, loff_t *position)
{
	return clear_user(to, count) ? -EFAULT : count;
}

static const struct v4l2_file_operations sound_fops = {
	.owner = THIS_MODULE,
	.open = v4l2_fh_open,
	.release = v4l2_fh_release,
	.read = read_sound,
	.unlocked_ioctl = video_ioctl2,
};

/* Like the PCM node of ivtv and cx18, it can be read, and has no queue. */
static int add_sound(struct testcam *cam)
{
	struct video_device *vdev = &cam->sound;

	if (!cam->personality->byte_stream)
		return 0;
	snprintf(vdev->name, sizeof(vdev->name), "testcam-%u-sound", cam->instance);
	vdev->fops = &sound_fops;
	vdev->ioctl_ops = &testcam_sound_ioctls;
	vdev->device_caps = V4L2_CAP_AUDIO | V4L2_CAP_READWRITE;
	vdev->v4l2_dev = &cam->v4l2_dev;
	vdev->release = video_device_release_empty;
	video_set_drvdata(vdev, &cam->capture);
	return video_register_device(vdev, VFL_TYPE_VIDEO, -1);
}

/* Call it without the device's lock. Handles that are open stay valid, and get ENODEV. */
void testcam_unplug(struct testcam *cam)
{
	if (xchg(&cam->unplugged, true))
		return;
	vb2_video_unregister_device(&cam->capture.vdev);
	vb2_video_unregister_device(&cam->output.vdev);
	video_unregister_device(&cam->sound);
	if (cam->capture.vdev.queue)
		wake_up_all(&cam->capture.queue.done_wq);
}

static void free_instance(struct v4l2_device *v4l2_dev)
{
	struct testcam *cam = container_of(v4l2_dev, struct testcam, v4l2_dev);

	v4l2_ctrl_handler_free(&cam->capture.controls);
	v4l2_ctrl_handler_free(&cam->output.controls);
	v4l2_device_unregister(v4l2_dev);
	kvfree(cam);
}

static void unbind(void *data)
{
	struct testcam *cam = data;

	testcam_unplug(cam);
	v4l2_device_disconnect(&cam->v4l2_dev);
	v4l2_device_put(&cam->v4l2_dev);
}

static int probe(struct platform_device *pdev)
{
	struct testcam *cam = kvzalloc(sizeof(*cam), GFP_KERNEL);
	int err;

	if (!cam)
		return -ENOMEM;
	cam->instance = pdev->id;
	cam->personality = personality_of(pdev->id);
	cam->quirk = quirk_of(pdev->id);
	cam->fps = min(fps[pdev->id] ?: cam->personality->fps, 100U);
	cam->ready_at = jiffies;
	mutex_init(&cam->lock);

	err = v4l2_device_register(&pdev->dev, &cam->v4l2_dev);
	if (err) {
		kvfree(cam);
		return err;
	}
	cam->v4l2_dev.release = free_instance;
	/* Unlike .remove, this has the same signature in every kernel. */
	return devm_add_action_or_reset(&pdev->dev, unbind, cam) ?:
	       add_node(cam, &cam->capture, false) ?: add_node(cam, &cam->output, true) ?:
	       add_sound(cam);
}

static struct platform_driver driver = { .probe = probe, .driver.name = "testcam" };

static void remove_all(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(devices); i++)
		platform_device_unregister(devices[i]);
	platform_driver_unregister(&driver);
}

static int __init testcam_init(void)
{
	unsigned int i, count = named ?: DEFAULT_INSTANCES;
	int err;

	for (i = 0; i < count; i++) {
		if (quirk_of(i) < 0) {
			pr_err("testcam: there is no quirk '%s'\n", quirk[i]);
			return -EINVAL;
		}
		if (!personality_of(i)) {
			pr_err("testcam: there is no personality '%s'\n", personality[i]);
			return -EINVAL;
		}
	}
	err = platform_driver_register(&driver);
	for (i = 0; !err && i < count; i++) {
		devices[i] = platform_device_register_simple("testcam", i, NULL, 0);
		err = PTR_ERR_OR_ZERO(devices[i]);
		if (err)
			remove_all();
	}
	if (!err) {
		err = testcam_add_media();
		if (err)
			remove_all();
	}
	if (!err) {
		err = testcam_add_pipelines();
		if (err) {
			testcam_remove_media();
			remove_all();
		}
	}
	return err;
}

static void __exit testcam_exit(void)
{
	testcam_remove_pipelines();
	testcam_remove_media();
	remove_all();
}

module_init(testcam_init);
module_exit(testcam_exit);
MODULE_DESCRIPTION("A V4L2 driver for testing v4l2probe");
MODULE_LICENSE("Dual MIT/GPL");
