// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An I2C bus for the sensor in front of a receiver: bytes of RAM at 16-bit addresses. */

#include <linux/i2c.h>

#include "board.h"

struct chip {
	struct i2c_adapter adapter;
	u16 cursor;
	u8 memory[1 << 16];
};

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	struct chip *chip = container_of(adapter, struct chip, adapter);
	struct i2c_msg *message;
	int i;

	for (message = messages; message < messages + count; message++) {
		for (i = 0; i < message->len; i++) {
			if (message->flags & I2C_M_RD)
				message->buf[i] = chip->memory[chip->cursor++];
			else if (i < 2)
				chip->cursor = chip->cursor << 8 | message->buf[i];
			else
				chip->memory[chip->cursor++] = message->buf[i];
		}
	}
	return count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm algorithm = {
	.master_xfer = transfer,
	.functionality = functionality,
};

int soc_i2c_probe(struct platform_device *pdev)
{
	struct chip *chip = devm_kzalloc(&pdev->dev, sizeof(*chip), GFP_KERNEL);
	struct device_node *node = pdev->dev.of_node;
	u32 address, byte;
	int i;

	if (!chip)
		return -ENOMEM;
	for (i = 0; !of_property_read_u32_index(node, "presets", i, &address) &&
		    !of_property_read_u32_index(node, "presets", i + 1, &byte); i += 2)
		chip->memory[(u16)address] = byte;
	chip->adapter.algo = &algorithm;
	chip->adapter.dev.parent = &pdev->dev;
	chip->adapter.dev.of_node = node;
	strscpy(chip->adapter.name, "soc-board", sizeof(chip->adapter.name));
	return devm_i2c_add_adapter(&pdev->dev, &chip->adapter);
}
