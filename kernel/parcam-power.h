/* SPDX-License-Identifier: GPL-2.0 */
/* A sensor's supplies, clock and reset, switched in order */

#ifndef PARCAM_POWER_H
#define PARCAM_POWER_H

#include <linux/clk.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/regulator/consumer.h>

#define PARCAM_NUM_SUPPLIES 3

struct parcam_power {
	struct device *dev;
	struct regulator_bulk_data supplies[PARCAM_NUM_SUPPLIES];
	struct clk *clk;
	struct gpio_desc *reset;
	unsigned int users;
	bool removed;
};

/* What it takes is device-managed. */
int parcam_power_init(struct parcam_power *power, struct device *dev);

/* The first reference powers the chip. The caller serialises these. */
int parcam_power_get(struct parcam_power *power);
void parcam_power_put(struct parcam_power *power);

/* Switches the chip off for good. The references that remain do nothing. */
void parcam_power_remove(struct parcam_power *power);

#endif
