// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A sensor driver for the board, as a user would bring one. It has bugs on request. */

#include <linux/clk.h>
#include <linux/gpio/consumer.h>
#include <linux/i2c.h>
#include <linux/pm_runtime.h>
#include <linux/property.h>
#include <linux/regmap.h>
#include <linux/version.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-event.h>
#include <media/v4l2-fwnode.h>
#include <media/v4l2-subdev.h>

#define REG_STREAM 0x0100
#define REG_FLIP 0x0101
#define REG_GAIN 0x0204
#define REG_MODE 0x0300
#define REG_PATTERN 0x0600
#define REG_ID 0x300a

#define FULL_WIDTH 640
#define HEIGHT 480
#define LINE_LENGTH 800

static char bug[32];
module_param_string(bug, bug, sizeof(bug), 0644);
MODULE_PARM_DESC(bug, "one of the names that has() is called with");

static struct v4l2_subdev sd;
static struct media_pad pad = { .flags = MEDIA_PAD_FL_SOURCE };
static struct v4l2_ctrl_handler controls;
static struct v4l2_ctrl *hblank, *flip;
static struct regmap *map;
static struct clk *clock;
static bool streaming;
static unsigned int references, clocks, width;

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

static int write_control(struct v4l2_ctrl *control)
{
	if (control->id == V4L2_CID_ANALOGUE_GAIN)
		return regmap_write(map, REG_GAIN, control->val);
	if (control->id == V4L2_CID_HFLIP)
		return regmap_write(map, REG_FLIP, control->val);
	if (!control->val && has("pattern-stays-on"))
		return 0;
	return regmap_write(map, REG_PATTERN, control->val);
}

static int set_control(struct v4l2_ctrl *control)
{
	int err;

	if (has("control-without-power"))
		return write_control(control);
	if (pm_runtime_get_if_in_use(sd.dev) <= 0)
		return 0;
	err = write_control(control);
	put(err && has("control-error-keeps-reference"));
	return has("control-error-is-dropped") ? 0 : err;
}

static int write_settings(bool had_power)
{
	int err = 0;

	if (width < FULL_WIDTH && has("small-mode-has-no-table"))
		return -EINVAL;
	if (!(had_power && has("mode-only-at-power-on")))
		err = regmap_write(map, REG_MODE, width / 8);
	if (!err && !has("start-skips-controls"))
		err = v4l2_ctrl_handler_setup(&controls);
	return err;
}

static int start(void)
{
	bool had_power = pm_runtime_active(sd.dev);
	int err = pm_runtime_resume_and_get(sd.dev);

	if (err)
		return err;
	if (!bug[0] || has("none"))
		put_leaks();
	if (has("start-keeps-clock") && !clk_prepare_enable(clock))
		clocks++;
	if (!streaming)
		err = write_settings(had_power);
	if (!streaming && !err && !has("start-leaves-standby"))
		err = regmap_write(map, REG_STREAM, 1) && !has("start-error-is-dropped") ? -EIO : 0;
	streaming = !err || has("error-keeps-streaming");
	v4l2_ctrl_grab(flip, !err || has("error-keeps-grab"));
	if (err)
		put(has("error-keeps-reference"));
	return err;
}

static int set_stream(struct v4l2_subdev *sd, int on)
{
	int err;

	if (on)
		return start();
	err = regmap_write(map, REG_STREAM, 0);
	streaming = false;
	v4l2_ctrl_grab(flip, has("stop-keeps-grab"));
	put(has("stop-keeps-reference") || (err && has("stop-error-keeps-reference")));
	if (has("write-after-stop") && pm_runtime_suspend(sd->dev) >= 0)
		regmap_write(map, REG_MODE, 0);
	return 0;
}

static int enum_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		     struct v4l2_subdev_mbus_code_enum *entry)
{
	entry->code = MEDIA_BUS_FMT_YUYV8_1X16;
	return entry->index ? -EINVAL : 0;
}

static int enum_size(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		     struct v4l2_subdev_frame_size_enum *entry)
{
	if (entry->index > 1)
		return -EINVAL;
	entry->min_width = entry->max_width = FULL_WIDTH >> entry->index;
	entry->min_height = entry->max_height = HEIGHT;
	return 0;
}

static int get_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		   struct v4l2_subdev_format *format)
{
	format->format = (struct v4l2_mbus_framefmt){
		.width = width,
		.height = HEIGHT,
		.code = MEDIA_BUS_FMT_YUYV8_1X16,
		.field = V4L2_FIELD_NONE,
		.colorspace = V4L2_COLORSPACE_SRGB,
	};
	return 0;
}

/* It keeps no trial state. */
static int set_width(u32 which, u32 wanted, bool with_blanking)
{
	s32 blanking;

	if (which == V4L2_SUBDEV_FORMAT_TRY)
		return 0;
	width = wanted < FULL_WIDTH ? FULL_WIDTH / 2 : FULL_WIDTH;
	blanking = LINE_LENGTH - width;
	return with_blanking ? v4l2_ctrl_modify_range(hblank, blanking, blanking, 1, blanking) : 0;
}

static int set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		   struct v4l2_subdev_format *format)
{
	if (has("format-without-power"))
		regmap_write(map, REG_MODE, 1);
	return set_width(format->which, format->format.width, true) ?: get_fmt(sd, state, format);
}

static int get_crop(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		    struct v4l2_subdev_selection *selection)
{
	selection->r = (struct v4l2_rect){ .width = width, .height = HEIGHT };
	return selection->target == V4L2_SEL_TGT_CROP ? 0 : -EINVAL;
}

static int set_crop(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		    struct v4l2_subdev_selection *selection)
{
	if (selection->target != V4L2_SEL_TGT_CROP)
		return -EINVAL;
	return set_width(selection->which, selection->r.width, !has("crop-keeps-blanking")) ?:
	       get_crop(sd, state, selection);
}

static int open(struct v4l2_subdev *sd, struct v4l2_subdev_fh *handle)
{
	if (has("open-keeps-reference") && !pm_runtime_resume_and_get(sd->dev))
		references++;
	return 0;
}

static const struct v4l2_ctrl_ops control_ops = { .s_ctrl = set_control };
static const struct v4l2_subdev_core_ops core_ops = {
	.subscribe_event = v4l2_ctrl_subdev_subscribe_event,
	.unsubscribe_event = v4l2_event_subdev_unsubscribe,
};
static const struct v4l2_subdev_video_ops video_ops = { .s_stream = set_stream };
static const struct v4l2_subdev_pad_ops pad_ops = {
	.enum_mbus_code = enum_code,
	.enum_frame_size = enum_size,
	.get_fmt = get_fmt,
	.set_fmt = set_fmt,
	.get_selection = get_crop,
	.set_selection = set_crop,
};
static const struct v4l2_subdev_ops ops = { .core = &core_ops, .video = &video_ops, .pad = &pad_ops };
static const struct v4l2_subdev_internal_ops internal_ops = { .open = open };

static int add_controls(struct device *dev)
{
	static const char *const patterns[] = { "Disabled", "Bars" };
	static const s64 link_frequency = 200000000;
	struct v4l2_fwnode_device_properties mounting;
	int err = v4l2_fwnode_device_parse(dev, &mounting);

	if (err)
		return err;
	v4l2_ctrl_handler_init(&controls, 8);
	v4l2_ctrl_new_std(&controls, &control_ops, V4L2_CID_ANALOGUE_GAIN, 0, 255, 1, 16);
	v4l2_ctrl_new_std_menu_items(&controls, &control_ops, V4L2_CID_TEST_PATTERN, 1, 0, 0,
				     patterns);
	v4l2_ctrl_new_std(&controls, NULL, V4L2_CID_VBLANK, 20, 20, 1, 20);
	v4l2_ctrl_new_int_menu(&controls, NULL, V4L2_CID_LINK_FREQ, 0, 0, &link_frequency);
	v4l2_ctrl_new_fwnode_properties(&controls, NULL, &mounting);
	hblank = v4l2_ctrl_new_std(&controls, NULL, V4L2_CID_HBLANK, 1, 1, 1, 1);
	flip = v4l2_ctrl_new_std(&controls, &control_ops, V4L2_CID_HFLIP, 0, 1, 1, 0);
	if (controls.error)
		return controls.error;
	hblank->flags |= V4L2_CTRL_FLAG_READ_ONLY;
	return set_width(V4L2_SUBDEV_FORMAT_ACTIVE, FULL_WIDTH, true);
}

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

	memset(&sd, 0, sizeof(sd));
	v4l2_i2c_subdev_init(&sd, client, &ops);
	sd.flags |= V4L2_SUBDEV_FL_HAS_DEVNODE | V4L2_SUBDEV_FL_HAS_EVENTS;
	sd.entity.function = MEDIA_ENT_F_CAM_SENSOR;
	sd.ctrl_handler = &controls;
	sd.internal_ops = &internal_ops;
	err = add_controls(dev) ?: media_entity_pads_init(&sd.entity, 1, &pad);
	if (err)
		return err;
	pm_runtime_set_autosuspend_delay(dev, 1000);
	pm_runtime_use_autosuspend(dev);
	if (!has("late-runtime-pm"))
		pm_runtime_enable(dev);
	err = v4l2_async_register_subdev(&sd);
	if (has("late-runtime-pm"))
		pm_runtime_enable(dev);
	return err;
}

static void remove(struct i2c_client *client)
{
	struct device *dev = &client->dev;

	v4l2_async_unregister_subdev(&sd);
	v4l2_ctrl_handler_free(&controls);
	pm_runtime_disable(dev);
	if (pm_runtime_status_suspended(dev))
		return;
	if (has("remove-keeps-clock"))
		clocks++;
	else
		suspend(dev);
	pm_runtime_set_suspended(dev);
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
