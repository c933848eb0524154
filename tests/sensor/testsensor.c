// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A sensor driver for the board, as a user would bring one. It mishandles power on request. */

#include <linux/clk.h>
#include <linux/gpio/consumer.h>
#include <linux/i2c.h>
#include <linux/pm_runtime.h>
#include <linux/property.h>
#include <linux/regmap.h>
#include <linux/version.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-event.h>
#include <media/v4l2-subdev.h>

#define REG_STREAM 0x0100
#define REG_GAIN 0x0204
#define REG_MODE 0x0300
#define REG_ID 0x300a

static char bug[32];
module_param_string(bug, bug, sizeof(bug), 0644);
MODULE_PARM_DESC(bug, "one of the names that has() is called with");

static struct v4l2_subdev sd;
static struct media_pad pad = { .flags = MEDIA_PAD_FL_SOURCE };
static struct v4l2_ctrl_handler controls;
static struct regmap *map;
static struct clk *clock;
static bool streaming;
static unsigned int references, clocks;

static bool has(const char *name)
{
	return sysfs_streq(bug, name);
}

static int resume(struct device *dev)
{
	return clk_prepare_enable(clock);
}

static int suspend(struct device *dev)
{
	clk_disable_unprepare(clock);
	return 0;
}

/* What a bug has leaked goes back at the first start without one, so that tests can share a boot. */
static void put_leaks(void)
{
	for (; references; references--)
		pm_runtime_put(sd.dev);
	for (; clocks; clocks--)
		clk_disable_unprepare(clock);
}

static void put(bool leak)
{
	references += leak;
	if (leak)
		return;
	pm_runtime_mark_last_busy(sd.dev);
	pm_runtime_put_autosuspend(sd.dev);
}

static int set_control(struct v4l2_ctrl *control)
{
	int err;

	if (has("control-without-power"))
		return regmap_write(map, REG_GAIN, control->val);
	if (pm_runtime_get_if_in_use(sd.dev) <= 0)
		return 0;
	err = regmap_write(map, REG_GAIN, control->val);
	put(err && has("control-error-keeps-reference"));
	return err;
}

static int start(void)
{
	int err = pm_runtime_resume_and_get(sd.dev);

	if (err)
		return err;
	if (!bug[0] || has("none"))
		put_leaks();
	if (has("start-keeps-clock") && !clk_prepare_enable(clock))
		clocks++;
	if (!streaming)
		err = regmap_write(map, REG_MODE, 1) ?: v4l2_ctrl_handler_setup(&controls) ?:
		      regmap_write(map, REG_STREAM, 1);
	streaming = !err || has("error-keeps-streaming");
	if (err)
		put(has("error-keeps-reference"));
	return err;
}

static int set_stream(struct v4l2_subdev *sd, int on)
{
	if (on)
		return start();
	regmap_write(map, REG_STREAM, 0);
	streaming = false;
	put(has("stop-keeps-reference"));
	if (has("write-after-stop") && pm_runtime_suspend(sd->dev) >= 0)
		regmap_write(map, REG_MODE, 0);
	return 0;
}

static int get_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		   struct v4l2_subdev_format *format)
{
	format->format = (struct v4l2_mbus_framefmt){
		.width = 640,
		.height = 480,
		.code = MEDIA_BUS_FMT_YUYV8_1X16,
		.field = V4L2_FIELD_NONE,
		.colorspace = V4L2_COLORSPACE_SRGB,
	};
	return 0;
}

static int set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		   struct v4l2_subdev_format *format)
{
	if (has("format-without-power"))
		regmap_write(map, REG_MODE, 1);
	return get_fmt(sd, state, format);
}

static const struct v4l2_ctrl_ops control_ops = { .s_ctrl = set_control };
static const struct v4l2_subdev_core_ops core_ops = {
	.subscribe_event = v4l2_ctrl_subdev_subscribe_event,
	.unsubscribe_event = v4l2_event_subdev_unsubscribe,
};
static const struct v4l2_subdev_video_ops video_ops = { .s_stream = set_stream };
static const struct v4l2_subdev_pad_ops pad_ops = { .get_fmt = get_fmt, .set_fmt = set_fmt };
static const struct v4l2_subdev_ops ops = { .core = &core_ops, .video = &video_ops, .pad = &pad_ops };

static int identify(struct device *dev)
{
	const u8 *expected = device_get_match_data(dev);
	unsigned int id = 0;
	int err;

	if (has("probe-without-power"))
		regmap_read(map, REG_ID, &id);
	err = resume(dev);
	if (err)
		return err;
	err = regmap_read(map, REG_ID, &id);
	suspend(dev);
	if (!err && id != *expected)
		return dev_err_probe(dev, -ENODEV, "chip id %#x is not %#x\n", id, *expected);
	return err;
}

static int probe(struct i2c_client *client)
{
	static const struct regmap_config layout = { .reg_bits = 16, .val_bits = 8 };
	struct device *dev = &client->dev;
	u32 variant;
	int err;

	map = devm_regmap_init_i2c(client, &layout);
	clock = devm_clk_get(dev, "xclk");
	err = PTR_ERR_OR_ZERO(map) ?: PTR_ERR_OR_ZERO(clock) ?:
	      PTR_ERR_OR_ZERO(devm_gpiod_get(dev, "reset", GPIOD_OUT_LOW)) ?:
	      device_property_read_u32(dev, "acme,variant", &variant) ?: identify(dev);
	if (err)
		return err;

	v4l2_i2c_subdev_init(&sd, client, &ops);
	sd.flags |= V4L2_SUBDEV_FL_HAS_DEVNODE | V4L2_SUBDEV_FL_HAS_EVENTS;
	sd.entity.function = MEDIA_ENT_F_CAM_SENSOR;
	sd.ctrl_handler = &controls;
	v4l2_ctrl_handler_init(&controls, 1);
	v4l2_ctrl_new_std(&controls, &control_ops, V4L2_CID_ANALOGUE_GAIN, 0, 255, 1, 16);
	pm_runtime_set_autosuspend_delay(dev, 1000);
	pm_runtime_use_autosuspend(dev);
	return controls.error ?: devm_pm_runtime_enable(dev) ?:
	       media_entity_pads_init(&sd.entity, 1, &pad) ?: v4l2_async_register_subdev(&sd);
}

static void remove(struct i2c_client *client)
{
	v4l2_async_unregister_subdev(&sd);
	v4l2_ctrl_handler_free(&controls);
}

static const u8 ids[] = { 0xa1, 0xb2 };
static const struct of_device_id matches[] = {
	{ .compatible = "acme,sensor-a", .data = &ids[0] },
	{ .compatible = "acme,sensor-b", .data = &ids[1] },
	{}
};
static const struct dev_pm_ops pm_ops = { RUNTIME_PM_OPS(suspend, resume, NULL) };

static struct i2c_driver sensor_driver = {
	.driver = { .name = "acme-sensor", .of_match_table = matches, .pm = &pm_ops },
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
	.probe_new = probe,
#else
	.probe = probe,
#endif
	.remove = remove,
};
module_i2c_driver(sensor_driver);
MODULE_DESCRIPTION("A sensor driver for v4l2probe's own tests");
MODULE_LICENSE("Dual MIT/GPL");
