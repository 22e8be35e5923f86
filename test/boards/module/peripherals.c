// SPDX-License-Identifier: GPL-2.0
/* The I2C adapters, SPI controller and GPIO chip that a device tree names */

#include <linux/gpio/driver.h>
#include <linux/module.h>

#include "soc.h"

#define SOC_GPIO_LINES 32
/* The line with this wire switches the camera board. */
#define SOC_POWER_WIRE "POWER"

static const struct i2c_algorithm soc_i2c_algorithm = {
	.xfer = soc_bridge_xfer,
	.functionality = bench_i2c_functionality,
};

static int soc_add_i2c(struct device *dev)
{
	struct i2c_adapter *adapter;

	adapter = devm_kzalloc(dev, sizeof(*adapter), GFP_KERNEL);
	if (!adapter)
		return -ENOMEM;

	strscpy(adapter->name, dev_name(dev));
	adapter->algo = &soc_i2c_algorithm;
	adapter->quirks = &bench_i2c_quirks;
	adapter->dev.parent = dev;
	device_set_node(&adapter->dev, dev_fwnode(dev));

	return devm_i2c_add_adapter(dev, adapter);
}

static int soc_add_spi(struct device *dev)
{
	return PTR_ERR_OR_ZERO(bench_add_spi_controller(dev));
}

/* The camera board's regulators follow one another, and feed its oscillator. */
static int soc_switch_camera(bool on)
{
	static const char *const supplies[] = { "dvdd", "ovdd", "avdd" };
	struct bench_call clock = { .op = BENCH_CLOCK, .value = on };
	unsigned int i, last = ARRAY_SIZE(supplies) - 1;
	int ret = on ? 0 : bench_transfer(&clock, NULL, NULL);

	for (i = 0; i <= last && !ret; i++)
		ret = bench_set_pin(supplies[on ? i : last - i], on);

	return ret || !on ? ret : bench_transfer(&clock, NULL, NULL);
}

/* "parcam,wires" has the sensor's pin on each line, or an empty string. */
static int soc_gpio_set(struct gpio_chip *chip, unsigned int line, int level)
{
	const char *wire;

	if (of_property_read_string_index(chip->parent->of_node, "parcam,wires",
					  line, &wire) ||
	    !*wire)
		return 0;

	return strcmp(wire, SOC_POWER_WIRE) ? bench_set_pin(wire, level) :
					      soc_switch_camera(level);
}

/* Pins that the camera board wires to a supply or to ground. */
static void soc_tie_pins(struct device *dev, const char *list, bool level)
{
	struct property *property;
	const char *pin;

	of_property_for_each_string(dev->of_node, list, property, pin)
		WARN_ON(bench_set_pin(pin, level));
}

static int soc_add_gpio(struct device *dev)
{
	struct gpio_chip *chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);

	if (!chip)
		return -ENOMEM;

	chip->label = dev_name(dev);
	chip->parent = dev;
	chip->base = -1;
	chip->ngpio = SOC_GPIO_LINES;
	chip->can_sleep = true;
	chip->direction_output = soc_gpio_set;
	chip->set = soc_gpio_set;

	soc_tie_pins(dev, "parcam,tied-high", true);
	soc_tie_pins(dev, "parcam,tied-low", false);
	if (device_property_present(dev, "parcam,always-powered"))
		WARN_ON(soc_switch_camera(true));

	return devm_gpiochip_add_data(dev, chip, NULL);
}

static const struct of_device_id soc_peripherals[] = {
	{ .compatible = "parcam,bench-gpio", .data = soc_add_gpio },
	{ .compatible = "parcam,bench-i2c", .data = soc_add_i2c },
	{ .compatible = "parcam,bench-spi", .data = soc_add_spi },
	/* The models take whole transfers, not the edges that Linux's would make. */
	{ .compatible = "i2c-gpio", .data = soc_add_i2c },
	{},
};

static int soc_peripheral_probe(struct platform_device *pdev)
{
	int (*add)(struct device *dev) = device_get_match_data(&pdev->dev);

	return add(&pdev->dev);
}

static struct platform_driver soc_peripheral_driver = {
	.probe = soc_peripheral_probe,
	.driver = {
		.name = "parcam-soc-peripheral",
		.of_match_table = soc_peripherals,
		.suppress_bind_attrs = true,
	},
};

/* The receiver comes first, because it opens the way to the host. */
static int __init soc_init(void)
{
	return platform_driver_register(&soc_receiver_driver)		?:
		       platform_driver_register(&soc_peripheral_driver) ?:
		       misc_register(&soc_overlay_device);
}
module_init(soc_init);

MODULE_DESCRIPTION(
	"The hardware under real receiver drivers, for parcam's tests");
MODULE_LICENSE("GPL");
