// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An I2C bus with one chip, whose registers are RAM. It answers at every address. */

#include <linux/bitmap.h>
#include <linux/jhash.h>
#include <linux/sched.h>

#include "board.h"

#define MAX_BYTES 256
#define REMEMBERED 8

static unsigned int address_bytes = 2, value_bytes = 1;
static unsigned int presets[MAX_BYTES], preset_count, constants[MAX_BYTES], constant_count;
static unsigned int streaming[3];
static int page_register = -1;
module_param(address_bytes, uint, 0);
MODULE_PARM_DESC(address_bytes, "1 or 2");
module_param(value_bytes, uint, 0);
MODULE_PARM_DESC(value_bytes, "1 or 2: how many bytes lie between two addresses");
module_param(page_register, int, 0);
MODULE_PARM_DESC(page_register, "its last byte is the high byte of one-byte addresses");
module_param_array(presets, uint, &preset_count, 0);
MODULE_PARM_DESC(presets, "each is a byte's offset << 8 | its first value");
module_param_array(constants, uint, &constant_count, 0);
MODULE_PARM_DESC(constants, "like presets, for bytes that ignore writes");
module_param_array(streaming, uint, NULL, 0);
MODULE_PARM_DESC(streaming, "offset, mask and value of a byte, without which there are no frames");

static u8 memory[2 << 16] __aligned(sizeof(u32));
static DECLARE_BITMAP(is_constant, sizeof(memory));
static unsigned int cursor, page;
static u64 written;

static struct {
	unsigned int address, length;
	u8 bytes[4];
} reads[REMEMBERED];
static unsigned int read_count, transfers, unpowered_transfers;
static int unpowered_in_probe, until_failure;
static struct task_struct *failing_task; /* Only compared, so it needs no reference. */

static struct i2c_adapter adapter;

static unsigned int next_byte(void)
{
	return cursor++ % sizeof(memory);
}

static bool at_page_register(void)
{
	return (int)(cursor / value_bytes % 256) == page_register;
}

static void write_message(const struct i2c_msg *message)
{
	unsigned int i;

	if (message->len < address_bytes)
		return;
	if (address_bytes == 2)
		cursor = (message->buf[0] << 8 | message->buf[1]) * value_bytes;
	else
		cursor = (page << 8 | message->buf[0]) * value_bytes;
	for (i = address_bytes; i < message->len; i++) {
		written += jhash_2words(cursor, message->buf[i], 0);
		if (at_page_register())
			page = message->buf[i];
		if (!test_bit(cursor % sizeof(memory), is_constant))
			memory[cursor % sizeof(memory)] = message->buf[i];
		cursor++;
	}
}

static void read_message(struct i2c_msg *message)
{
	unsigned int i, address = cursor / value_bytes;
	typeof(reads[0]) *last = &reads[(read_count - 1) % REMEMBERED];

	for (i = 0; i < message->len; i++)
		message->buf[i] = memory[next_byte()];
	/* A register that is polled would push out all the others. */
	if (!read_count || last->address != address)
		last = &reads[read_count++ % REMEMBERED];
	last->address = address;
	last->length = min_t(unsigned int, message->len, sizeof(last->bytes));
	memcpy(last->bytes, message->buf, last->length);
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	int i;

	transfers++;
	/* It still succeeds, so that this fault fails one check and not all that meet it. */
	if (!board_is_powered())
		unpowered_transfers++;
	if (until_failure == FAIL_EVERY_TRANSFER || (until_failure && !--until_failure))
		return -EIO;
	if (current == failing_task)
		return -EIO;
	for (i = 0; i < count; i++) {
		if (messages[i].flags & I2C_M_RD)
			read_message(&messages[i]);
		else
			write_message(&messages[i]);
	}
	return count;
}

/* Counts from 1; 0 means none. */
void chip_fail_transfer(int nth)
{
	i2c_lock_bus(&adapter, I2C_LOCK_SEGMENT);
	until_failure = nth;
	i2c_unlock_bus(&adapter, I2C_LOCK_SEGMENT);
}

/* Its transfers fail, and those of a runtime suspend that comes meanwhile do not. */
void chip_fail_task(struct task_struct *task)
{
	i2c_lock_bus(&adapter, I2C_LOCK_SEGMENT);
	failing_task = task;
	i2c_unlock_bus(&adapter, I2C_LOCK_SEGMENT);
}

/* Only now is it known whether the driver is one that has to switch the clock on. */
void chip_end_probe(bool driver_has_clock)
{
	unpowered_in_probe = driver_has_clock ? unpowered_transfers : -1;
	unpowered_transfers = 0;
}

bool chip_is_streaming(void)
{
	return board_is_powered() &&
	       (memory[streaming[0] % sizeof(memory)] & streaming[1]) == streaming[2];
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL | I2C_FUNC_PROTOCOL_MANGLING;
}

static const struct i2c_algorithm algorithm = {
	.master_xfer = transfer,
	.functionality = functionality,
};

static void remove_adapter(void *data)
{
	i2c_del_adapter(&adapter);
}

int chip_add(struct device *board, struct i2c_adapter **added)
{
	unsigned int i;

	if (address_bytes - 1 > 1 || value_bytes - 1 > 1)
		return dev_err_probe(board, -EINVAL, "addresses and values have 1 or 2 bytes\n");
	for (i = 0; i < preset_count; i++)
		memory[(presets[i] >> 8) % sizeof(memory)] = presets[i];
	for (i = 0; i < constant_count; i++) {
		memory[(constants[i] >> 8) % sizeof(memory)] = constants[i];
		set_bit((constants[i] >> 8) % sizeof(memory), is_constant);
	}
	adapter.owner = THIS_MODULE;
	adapter.algo = &algorithm;
	adapter.nr = BOARD_BUS;
	adapter.dev.parent = board;
	strscpy(adapter.name, BOARD_NAME, sizeof(adapter.name));
	*added = &adapter;
	return i2c_add_numbered_adapter(&adapter) ?:
	       devm_add_action_or_reset(board, remove_adapter, NULL);
}

/* A line for each, oldest first: the address, and then the bytes, in hexadecimal. */
static ssize_t last_reads_show(struct device *dev, struct device_attribute *attr, char *text)
{
	unsigned int i;
	int length = 0;

	for (i = read_count > REMEMBERED ? read_count - REMEMBERED : 0; i < read_count; i++) {
		typeof(reads[0]) *read = &reads[i % REMEMBERED];

		length += sysfs_emit_at(text, length, "%x %*ph\n", read->address, read->length,
					read->bytes);
	}
	return length;
}
static DEVICE_ATTR_RO(last_reads);

#define COUNTER(name, value)                                                                      \
	static ssize_t name##_show(struct device *dev, struct device_attribute *attr, char *text) \
	{                                                                                         \
		return sysfs_emit(text, "%lld\n", (long long)(value));                            \
	}                                                                                         \
	static DEVICE_ATTR_RO(name)

COUNTER(transfers, transfers);
COUNTER(unpowered_transfers, unpowered_transfers);
COUNTER(unpowered_in_probe, unpowered_in_probe);
COUNTER(late_runtime_pm, board_pm_was_late());
COUNTER(written, written);
COUNTER(checksum, jhash2((u32 *)memory, sizeof(memory) / sizeof(u32), 0));

static struct attribute *attributes[] = {
	&dev_attr_last_reads.attr,
	&dev_attr_transfers.attr,
	&dev_attr_unpowered_transfers.attr,
	&dev_attr_unpowered_in_probe.attr,
	&dev_attr_late_runtime_pm.attr,
	&dev_attr_written.attr,
	&dev_attr_checksum.attr,
	NULL,
};
const struct attribute_group chip_attributes = { .attrs = attributes };
