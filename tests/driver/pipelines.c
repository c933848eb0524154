// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A media device like an SoC's: two cameras behind a crossbar, and an ISP that reads from memory. */

#include <linux/platform_device.h>
#include <media/media-device.h>

#include "pipelines.h"

#define FIXED (MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE)

static bool pipelines;
module_param(pipelines, bool, 0444);
MODULE_PARM_DESC(pipelines, "add a media device with pipelines (Linux 6.10 or later)");

static struct pipeline_node captures[CROSSBAR_SOURCES] = {
	{ "capture 0", V4L2_BUF_TYPE_VIDEO_CAPTURE, EPIPE },
	{ "capture 1", V4L2_BUF_TYPE_VIDEO_CAPTURE, EINVAL },
	{ "capture 2", V4L2_BUF_TYPE_VIDEO_CAPTURE, EINVAL },
	{ "capture 3", V4L2_BUF_TYPE_VIDEO_CAPTURE, EPIPE, .silent = true },
};

static struct pipeline_node isp_nodes[] = {
	{ "isp input", V4L2_BUF_TYPE_VIDEO_OUTPUT, .in_isp = true },
	{ "isp parameters", V4L2_BUF_TYPE_META_OUTPUT, .in_isp = true },
	{ "isp output", V4L2_BUF_TYPE_VIDEO_CAPTURE, .in_isp = true },
};

/* These can be static: the device cannot be unbound, and an open node holds the module. */
static struct media_device mdev;
static struct v4l2_device v4l2_dev;
static struct testcam_subdev cameras[CROSSBAR_SINKS];
static struct v4l2_subdev crossbar, isp;
static struct media_pad isp_pads[ARRAY_SIZE(isp_nodes)];
static struct platform_device *device;

static int add_subdev(struct v4l2_subdev *sd, const char *name)
{
	strscpy(sd->name, name, sizeof(sd->name));
	sd->owner = THIS_MODULE;
	return v4l2_device_register_subdev(&v4l2_dev, sd);
}

static int add_camera(unsigned int i)
{
	struct testcam_subdev *camera = &cameras[i];
	int err;

	mutex_init(&camera->lock);
	err = testcam_init_sensor(camera);
	camera->sd.flags |= V4L2_SUBDEV_FL_HAS_DEVNODE;
	return err ?: add_subdev(&camera->sd, i ? "camera B" : "camera A") ?:
	       media_create_pad_link(&camera->sd.entity, 0, &crossbar.entity, i,
				     i ? 0 : MEDIA_LNK_FL_ENABLED);
}

static int add_isp(void)
{
	static const struct v4l2_subdev_ops ops;
	unsigned int i;
	int err;

	v4l2_subdev_init(&isp, &ops);
	isp.entity.function = MEDIA_ENT_F_PROC_VIDEO_ISP;
	for (i = 0; i < ARRAY_SIZE(isp_pads); i++)
		isp_pads[i].flags = V4L2_TYPE_IS_OUTPUT(isp_nodes[i].type) ? MEDIA_PAD_FL_SINK :
									     MEDIA_PAD_FL_SOURCE;
	err = media_entity_pads_init(&isp.entity, ARRAY_SIZE(isp_pads), isp_pads) ?:
	      add_subdev(&isp, "isp");
	for (i = 0; !err && i < ARRAY_SIZE(isp_nodes); i++) {
		struct media_entity *node = &isp_nodes[i].vdev.entity;

		err = testcam_add_pipeline_node(&isp_nodes[i], &v4l2_dev) ?:
		      isp_pads[i].flags & MEDIA_PAD_FL_SINK ?
		      media_create_pad_link(node, 0, &isp.entity, i, FIXED) :
		      media_create_pad_link(&isp.entity, i, node, 0, FIXED);
	}
	return err;
}

static void unbind(void *data)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(captures); i++)
		vb2_video_unregister_device(&captures[i].vdev);
	for (i = 0; i < ARRAY_SIZE(isp_nodes); i++)
		vb2_video_unregister_device(&isp_nodes[i].vdev);
	testcam_stop_pipeline_clock();
	media_device_unregister(&mdev);
	v4l2_device_unregister(&v4l2_dev);
	v4l2_subdev_cleanup(&crossbar);
	for (i = 0; i < ARRAY_SIZE(cameras); i++)
		v4l2_ctrl_handler_free(cameras[i].sd.ctrl_handler);
	media_device_cleanup(&mdev);
}

static int probe(struct platform_device *pdev)
{
	unsigned int i;
	int err;

	mdev.dev = &pdev->dev;
	strscpy(mdev.driver_name, "testcam", sizeof(mdev.driver_name));
	strscpy(mdev.model, "testcam pipelines", sizeof(mdev.model));
	media_device_init(&mdev);
	v4l2_dev.mdev = &mdev;

	err = v4l2_device_register(&pdev->dev, &v4l2_dev) ?:
	      devm_add_action_or_reset(&pdev->dev, unbind, NULL) ?:
	      testcam_init_crossbar(&crossbar) ?: add_subdev(&crossbar, "crossbar");
	for (i = 0; !err && i < ARRAY_SIZE(cameras); i++)
		err = add_camera(i);
	for (i = 0; !err && i < ARRAY_SIZE(captures); i++)
		err = testcam_add_pipeline_node(&captures[i], &v4l2_dev) ?:
		      media_create_pad_link(&crossbar.entity, CROSSBAR_SINKS + i,
					    &captures[i].vdev.entity, 0, FIXED);
	return err ?: add_isp() ?: v4l2_device_register_subdev_nodes(&v4l2_dev) ?:
	       media_device_register(&mdev);
}

static struct platform_driver driver = {
	.probe = probe,
	.driver = { .name = "testcam-pipelines", .suppress_bind_attrs = true },
};

int testcam_add_pipelines(void)
{
	int err = pipelines ? platform_driver_register(&driver) : 0;

	if (err || !pipelines)
		return err;
	device = platform_device_register_simple(driver.driver.name, PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(device))
		platform_driver_unregister(&driver);
	return PTR_ERR_OR_ZERO(device);
}

void testcam_remove_pipelines(void)
{
	if (!pipelines)
		return;
	platform_device_unregister(device);
	platform_driver_unregister(&driver);
}
