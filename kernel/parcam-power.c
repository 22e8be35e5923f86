// SPDX-License-Identifier: GPL-2.0
/* A sensor's supplies, clock and reset, switched in order */

#include <linux/delay.h>

#include "parcam-power.h"

/* For an oscillator to start, and for the chip to leave its reset. */
#define PARCAM_SETTLE_US 1000

/* In the order in which they rise: core, interface, analogue. */
static const char *const parcam_supply_names[PARCAM_NUM_SUPPLIES] = {
	"dvdd",
	"ovdd",
	"avdd",
};

int parcam_power_init(struct parcam_power *power, struct device *dev)
{
	unsigned int i;
	int ret;

	power->dev = dev;
	for (i = 0; i < PARCAM_NUM_SUPPLIES; i++)
		power->supplies[i].supply = parcam_supply_names[i];

	ret = devm_regulator_bulk_get(dev, PARCAM_NUM_SUPPLIES,
				      power->supplies);
	if (ret)
		return dev_err_probe(dev, ret, "cannot get the supplies\n");

	power->clk = devm_clk_get_optional(dev, NULL);
	if (IS_ERR(power->clk))
		return dev_err_probe(dev, PTR_ERR(power->clk),
				     "cannot get the clock\n");

	power->reset = devm_gpiod_get_optional(dev, "reset", GPIOD_OUT_HIGH);
	if (IS_ERR(power->reset))
		return dev_err_probe(dev, PTR_ERR(power->reset),
				     "cannot get reset-gpios\n");

	return 0;
}

static void parcam_disable_supplies(struct parcam_power *power,
				    unsigned int count)
{
	while (count--)
		regulator_disable(power->supplies[count].consumer);
}

static int parcam_power_on(struct parcam_power *power)
{
	struct device *dev = power->dev;
	unsigned int i;
	int ret;

	/* regulator_bulk_enable() would raise them all at once. */
	for (i = 0; i < PARCAM_NUM_SUPPLIES; i++) {
		ret = regulator_enable(power->supplies[i].consumer);
		if (ret) {
			dev_err(dev, "cannot enable %s-supply: %d\n",
				parcam_supply_names[i], ret);
			goto err_supplies;
		}
	}

	ret = clk_prepare_enable(power->clk);
	if (ret) {
		dev_err(dev, "cannot enable the clock: %d\n", ret);
		goto err_supplies;
	}

	if (power->reset) {
		fsleep(PARCAM_SETTLE_US);
		gpiod_set_value_cansleep(power->reset, 0);
		fsleep(PARCAM_SETTLE_US);
	}

	return 0;

err_supplies:
	parcam_disable_supplies(power, i);
	return ret;
}

static void parcam_power_off(struct parcam_power *power)
{
	gpiod_set_value_cansleep(power->reset, 1);
	clk_disable_unprepare(power->clk);
	parcam_disable_supplies(power, PARCAM_NUM_SUPPLIES);
}

int parcam_power_get(struct parcam_power *power)
{
	int ret;

	if (power->removed)
		return -ENODEV;

	ret = power->users ? 0 : parcam_power_on(power);
	if (!ret)
		power->users++;

	return ret;
}

void parcam_power_put(struct parcam_power *power)
{
	if (!--power->users && !power->removed)
		parcam_power_off(power);
}

void parcam_power_remove(struct parcam_power *power)
{
	if (power->users)
		parcam_power_off(power);

	power->removed = true;
}
