/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SENSOR_BOARD_H
#define SENSOR_BOARD_H

#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/version.h>

#define BOARD_NAME "sensor-board"
/* Fixed, because they are part of the sensor's entity name. */
#define BOARD_BUS 77
#define BOARD_ADDRESS 0x10
#define BOARD_CLIENT "77-0010"

#define FAIL_EVERY_TRANSFER (-1)

/* board.c */
bool board_is_powered(void);
void board_clear_pm_error(void);
void board_note_registration(struct device *sensor);
bool board_pm_was_late(void);

/* chip.c */
extern const struct attribute_group chip_attributes;
int chip_add(struct device *board, struct i2c_adapter **adapter);
void chip_fail_transfer(int nth);
void chip_fail_task(struct task_struct *task);
void chip_end_probe(bool driver_has_clock);
bool chip_is_streaming(void);

/* firmware.c */
int firmware_describe(struct device *board, struct i2c_board_info *info, u32 clock_rate,
		      const void *match_data);

/* receiver.c */
int receiver_add(struct device *board);

#endif
