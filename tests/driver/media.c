// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A media device whose sub-devices can be set up, but carry no data. */

#include <linux/platform_device.h>
#include <media/media-device.h>

#include "testcam.h"

static bool media;
module_param(media, bool, 0444);
MODULE_PARM_DESC(media, "add a media device with sub-device nodes");

static bool sensor_capture;
module_param(sensor_capture, bool, 0444);
MODULE_PARM_DESC(sensor_capture, "add a capture node behind the raw sensor");

#define RAW_SENSOR 5

static const struct {
	const char *name;
	int (*init)(struct testcam_subdev *sub);
	bool read_only;
} parts[] = {
	{ "sensor", testcam_init_sensor },
	{ "receiver", testcam_init_receiver },
	{ "transmitter", testcam_init_transmitter },
	{ "fixed sensor", testcam_init_sensor, true },
	{ "fixed receiver", testcam_init_receiver, true },
	[RAW_SENSOR] = { "raw sensor", testcam_init_raw_sensor },
};

/* These can be static: the device cannot be unbound, and an open node holds the module. */
static struct media_device mdev;
static struct v4l2_device v4l2_dev;
static struct testcam_subdev subdevs[ARRAY_SIZE(parts)];
static struct platform_device *device;

static int add_part(unsigned int i)
{
	struct testcam_subdev *sub = &subdevs[i];
	int err;

	mutex_init(&sub->lock);
	err = parts[i].init(sub);
	if (err)
		return err;
	strscpy(sub->sd.name, parts[i].name, sizeof(sub->sd.name));
	sub->sd.owner = THIS_MODULE;
	sub->sd.flags |= V4L2_SUBDEV_FL_HAS_DEVNODE;
	/* This gives a node to each sub-device that has none yet. */
	return v4l2_device_register_subdev(&v4l2_dev, &sub->sd) ?:
	       __v4l2_device_register_subdev_nodes(&v4l2_dev, parts[i].read_only);
}

static void unbind(void *data)
{
	unsigned int i;

	testcam_remove_sensor_capture();
	media_device_unregister(&mdev);
	v4l2_device_unregister(&v4l2_dev);
	for (i = 0; i < ARRAY_SIZE(parts); i++)
		v4l2_ctrl_handler_free(subdevs[i].sd.ctrl_handler);
	media_device_cleanup(&mdev);
}

static int probe(struct platform_device *pdev)
{
	unsigned int i;
	int err;

	mdev.dev = &pdev->dev;
	strscpy(mdev.driver_name, "testcam", sizeof(mdev.driver_name));
	strscpy(mdev.model, "testcam media", sizeof(mdev.model));
	strscpy(mdev.bus_info, "platform:testcam-media", sizeof(mdev.bus_info));
	media_device_init(&mdev);
	v4l2_dev.mdev = &mdev;

	err = v4l2_device_register(&pdev->dev, &v4l2_dev) ?:
	      devm_add_action_or_reset(&pdev->dev, unbind, NULL);
	for (i = 0; !err && i < ARRAY_SIZE(parts); i++)
		err = add_part(i);
	if (!err && sensor_capture)
		err = testcam_add_sensor_capture(&subdevs[RAW_SENSOR]);
	return err ?: media_device_register(&mdev);
}

static struct platform_driver driver = {
	.probe = probe,
	.driver = { .name = "testcam-media", .suppress_bind_attrs = true },
};

int testcam_add_media(void)
{
	int err;

	if (!media)
		return 0;
	err = platform_driver_register(&driver);
	if (err)
		return err;
	device = platform_device_register_simple("testcam-media", PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(device))
		platform_driver_unregister(&driver);
	return PTR_ERR_OR_ZERO(device);
}

void testcam_remove_media(void)
{
	if (!media)
		return;
	platform_device_unregister(device);
	platform_driver_unregister(&driver);
}
