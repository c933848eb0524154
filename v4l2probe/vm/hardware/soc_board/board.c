// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The driver of every "v4l2probe," node in the device tree. Resets and PHYs do nothing. */

#include <linux/module.h>
#include <linux/phy/phy.h>
#include <linux/reset-controller.h>

#include "board.h"

static int ignore_reset(struct reset_controller_dev *controller, unsigned long line)
{
	return 0;
}

static const struct reset_control_ops reset_ops = {
	.reset = ignore_reset,
	.assert = ignore_reset,
	.deassert = ignore_reset,
};

static int reset_probe(struct platform_device *pdev)
{
	struct reset_controller_dev *controller;

	controller = devm_kzalloc(&pdev->dev, sizeof(*controller), GFP_KERNEL);
	if (!controller)
		return -ENOMEM;
	controller->ops = &reset_ops;
	controller->of_node = pdev->dev.of_node;
	controller->nr_resets = 256;
	return devm_reset_controller_register(&pdev->dev, controller);
}

static int ignore_options(struct phy *phy, union phy_configure_opts *options)
{
	return 0;
}

static const struct phy_ops phy_ops = { .configure = ignore_options };

static int phy_probe(struct platform_device *pdev)
{
	return PTR_ERR_OR_ZERO(devm_phy_create(&pdev->dev, NULL, &phy_ops)) ?:
	       PTR_ERR_OR_ZERO(devm_of_phy_provider_register(&pdev->dev, of_phy_simple_xlate));
}

static const struct of_device_id parts[] = {
	{ .compatible = "v4l2probe,soc", .data = soc_bus_probe },
	{ .compatible = "v4l2probe,i2c", .data = soc_i2c_probe },
	{ .compatible = "v4l2probe,reset", .data = reset_probe },
	{ .compatible = "v4l2probe,phy", .data = phy_probe },
	{}
};

static int probe(struct platform_device *pdev)
{
	int (*probe_part)(struct platform_device *) = device_get_match_data(&pdev->dev);

	return probe_part(pdev);
}

static struct platform_driver driver = {
	.probe = probe,
	.driver = { .name = "soc-board", .of_match_table = parts, .suppress_bind_attrs = true },
};

static int __init soc_board_init(void)
{
	int error = platform_driver_register(&driver);

	/* The blocks' probes are deferred until their bus is bound. */
	wait_for_device_probe();
	return error;
}
module_init(soc_board_init);

MODULE_DESCRIPTION("v4l2probe's emulated SoC");
MODULE_LICENSE("Dual MIT/GPL");
