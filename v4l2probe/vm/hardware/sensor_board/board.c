// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A board for one camera sensor driver, which runs on it unchanged. This file has the clock and
 * the GPIOs, and binds the driver. Regulators are the core's dummies.
 */

#include <linux/clk-provider.h>
#include <linux/clkdev.h>
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/platform_device.h>
#include <linux/pm_runtime.h>

#include "board.h"

static char *driver = "", *compatible, *gpios[8];
static unsigned int clock_rate = 24000000, gpio_count;
module_param(driver, charp, 0);
MODULE_PARM_DESC(driver, "the name of an I2C driver that is loaded");
module_param(compatible, charp, 0);
MODULE_PARM_DESC(compatible, "the entry of its of_match_table whose data it gets; else the first");
module_param(clock_rate, uint, 0);
MODULE_PARM_DESC(clock_rate, "in Hz");
module_param_array(gpios, charp, &gpio_count, 0);
MODULE_PARM_DESC(gpios, "the names of the lines that the driver asks for");

static struct i2c_client *client;
static bool probed, clock_on, clock_used, registered_without_pm;

/* A driver that never takes the clock leaves power to the firmware, which follows runtime PM. */
bool board_is_powered(void)
{
	if (clock_used || !probed)
		return clock_on;
	return !pm_runtime_suspended(&client->dev);
}

/* After a failed resume the PM core refuses every other, which would fail all later checks. */
void board_clear_pm_error(void)
{
	if (probed && client->dev.power.runtime_error)
		pm_runtime_set_suspended(&client->dev);
}

void board_note_registration(struct device *sensor)
{
	registered_without_pm = !pm_runtime_enabled(sensor);
}

bool board_pm_was_late(void)
{
	return probed && registered_without_pm && pm_runtime_enabled(&client->dev);
}

static int clock_enable(struct clk_hw *hw)
{
	clock_on = clock_used = true;
	return 0;
}

static void clock_disable(struct clk_hw *hw)
{
	clock_on = false;
}

static unsigned long clock_recalc_rate(struct clk_hw *hw, unsigned long parent_rate)
{
	return clock_rate;
}

static const struct clk_ops clock_ops = {
	.enable = clock_enable,
	.disable = clock_disable,
	.recalc_rate = clock_recalc_rate,
};

static void remove_clock(void *hw)
{
	clk_hw_unregister(hw);
}

/* The clock and the GPIOs have no parent, or the sensor would keep this module from unloading. */
static int add_clock(struct device *board)
{
	static struct clk_hw hw;

	hw.init = CLK_HW_INIT_NO_PARENT("sensor-clock", &clock_ops, 0);
	/* With no connection id, it answers to whatever name the driver asks for. */
	return clk_hw_register(NULL, &hw) ?: devm_add_action_or_reset(board, remove_clock, &hw) ?:
	       devm_clk_hw_register_clkdev(board, &hw, NULL, BOARD_CLIENT);
}

static int line_get_direction(struct gpio_chip *chip, unsigned int line)
{
	return GPIO_LINE_DIRECTION_OUT;
}

static int line_output(struct gpio_chip *chip, unsigned int line, int value)
{
	return 0;
}

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 17, 0)
#define line_set line_output
#else
static void line_set(struct gpio_chip *chip, unsigned int line, int value)
{
}
#endif

static void remove_lookups(void *table)
{
	gpiod_remove_lookup_table(table);
}

static int add_gpios(struct device *board)
{
	static struct gpio_chip chip = {
		.label = BOARD_NAME,
		.base = -1,
		.ngpio = ARRAY_SIZE(gpios),
		.get_direction = line_get_direction,
		.direction_output = line_output,
		.set = line_set,
	};
	struct gpiod_lookup_table *lookups;
	unsigned int i;

	lookups = devm_kzalloc(board, struct_size(lookups, table, gpio_count + 1), GFP_KERNEL);
	if (!lookups)
		return -ENOMEM;
	lookups->dev_id = BOARD_CLIENT;
	for (i = 0; i < gpio_count; i++)
		lookups->table[i] = GPIO_LOOKUP(BOARD_NAME, i, gpios[i], GPIO_ACTIVE_HIGH);
	gpiod_add_lookup_table(lookups);
	return devm_add_action_or_reset(board, remove_lookups, lookups) ?:
	       devm_gpiochip_add_data(board, &chip, NULL);
}

static const void *match_data(struct device *board, const struct device_driver *found)
{
	const struct of_device_id *id;

	for (id = found->of_match_table; id && id->compatible[0]; id++)
		if (!compatible || !strcmp(id->compatible, compatible))
			return id->data;
	if (!compatible)
		return NULL;
	dev_err(board, "%s is not compatible with %s\n", driver, compatible);
	for (id = found->of_match_table; id && id->compatible[0]; id++)
		dev_err(board, "it is with %s\n", id->compatible);
	return ERR_PTR(-ENODEV);
}

static struct i2c_device_id lent_ids[2];

static void remove_sensor(void *data)
{
	struct i2c_driver *sensor_driver = data;

	probed = false;
	i2c_unregister_device(client);
	if (sensor_driver->id_table == lent_ids)
		sensor_driver->id_table = NULL;
	module_put(sensor_driver->driver.owner);
}

static int add_sensor(struct device *board, struct i2c_adapter *adapter)
{
	struct device_driver *found = driver_find(driver, &i2c_bus_type);
	struct i2c_board_info info = { .addr = BOARD_ADDRESS };
	struct i2c_driver *sensor_driver;
	const void *data;
	int err;

	if (!found)
		return dev_err_probe(board, -ENODEV, "no I2C driver is named %s\n", driver);
	data = match_data(board, found);
	err = PTR_ERR_OR_ZERO(data) ?: firmware_describe(board, &info, clock_rate, data);
	if (err)
		return err;
	if (!try_module_get(found->owner))
		return -ENODEV;

	/* Most sensor drivers match only by device tree or ACPI, and neither has this chip. */
	sensor_driver = to_i2c_driver(found);
	if (!sensor_driver->id_table) {
		strscpy(lent_ids[0].name, driver, I2C_NAME_SIZE);
		sensor_driver->id_table = lent_ids;
	}
	strscpy(info.type, sensor_driver->id_table->name, I2C_NAME_SIZE);
	found->probe_type = PROBE_FORCE_SYNCHRONOUS;

	client = i2c_new_client_device(adapter, &info);
	probed = !IS_ERR(client);
	chip_end_probe(clock_used);
	return devm_add_action_or_reset(board, remove_sensor, sensor_driver) ?:
	       PTR_ERR_OR_ZERO(client);
}

static int probe(struct platform_device *pdev)
{
	struct device *board = &pdev->dev;
	struct i2c_adapter *adapter = NULL;

	return add_clock(board) ?: add_gpios(board) ?: chip_add(board, &adapter) ?:
	       receiver_add(board) ?: add_sensor(board, adapter);
}

static const struct attribute_group *groups[] = { &chip_attributes, NULL };

/* Its state can be static: it is bound once, and an open node holds the module. */
static struct platform_driver board_driver = {
	.probe = probe,
	.driver = { .name = BOARD_NAME, .dev_groups = groups, .suppress_bind_attrs = true },
};
static struct platform_device *device;

static int __init board_init(void)
{
	int err = platform_driver_register(&board_driver);

	if (err)
		return err;
	device = platform_device_register_simple(BOARD_NAME, PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(device))
		platform_driver_unregister(&board_driver);
	return PTR_ERR_OR_ZERO(device);
}

static void __exit board_exit(void)
{
	platform_device_unregister(device);
	platform_driver_unregister(&board_driver);
}

module_init(board_init);
module_exit(board_exit);
MODULE_DESCRIPTION("v4l2probe's board for a camera sensor driver");
MODULE_LICENSE("Dual MIT/GPL");
