/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SOC_BOARD_H
#define SOC_BOARD_H

#include <linux/of.h>
#include <linux/platform_device.h>

int soc_bus_probe(struct platform_device *pdev);
int soc_i2c_probe(struct platform_device *pdev);

#endif
