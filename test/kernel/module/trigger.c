// SPDX-License-Identifier: GPL-2.0
/* A GPIO input that rises whenever the monotonic clock passes a whole period */

#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/irq.h>
#include <linux/version.h>

#include "bench.h"

#define BENCH_TRIGGER_PERIOD_NS (200 * NSEC_PER_MSEC)

static struct gpio_chip *bench_trigger_chip;
static struct hrtimer bench_trigger_timer;
static bool bench_trigger_enabled;
static unsigned int bench_trigger_type;

/* It falls again after half of the period. */
static int bench_trigger_get(struct gpio_chip *chip, unsigned int line)
{
	return ktime_get() % BENCH_TRIGGER_PERIOD_NS <
	       BENCH_TRIGGER_PERIOD_NS / 2;
}

static int bench_trigger_input(struct gpio_chip *chip, unsigned int line)
{
	return 0;
}

static enum hrtimer_restart bench_trigger_edge(struct hrtimer *timer)
{
	unsigned int edge = bench_trigger_get(NULL, 0) ? IRQ_TYPE_EDGE_RISING :
							 IRQ_TYPE_EDGE_FALLING;

	if (READ_ONCE(bench_trigger_enabled) && (bench_trigger_type & edge))
		generic_handle_domain_irq(bench_trigger_chip->irq.domain, 0);

	hrtimer_forward_now(timer, BENCH_TRIGGER_PERIOD_NS / 2);
	return HRTIMER_RESTART;
}

static void bench_trigger_mask(struct irq_data *data)
{
	WRITE_ONCE(bench_trigger_enabled, false);
	gpiochip_disable_irq(bench_trigger_chip, 0);
}

static void bench_trigger_unmask(struct irq_data *data)
{
	gpiochip_enable_irq(bench_trigger_chip, 0);
	WRITE_ONCE(bench_trigger_enabled, true);
}

static int bench_trigger_set_type(struct irq_data *data, unsigned int type)
{
	bench_trigger_type = type;
	return type & IRQ_TYPE_LEVEL_MASK ? -EINVAL : 0;
}

static const struct irq_chip bench_trigger_irq = {
	.name = "parcam-bench-trigger",
	.irq_mask = bench_trigger_mask,
	.irq_unmask = bench_trigger_unmask,
	.irq_set_type = bench_trigger_set_type,
	.flags = IRQCHIP_IMMUTABLE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

static void bench_trigger_stop(void *timer)
{
	hrtimer_cancel(timer);
}

int bench_add_trigger(struct device *dev)
{
	static const char *const names[] = { "CAM_TRIGGER" };
	struct gpio_chip *chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);
	int ret;

	if (!chip)
		return -ENOMEM;

	chip->label = "parcam-bench-trigger";
	chip->owner = THIS_MODULE;
	chip->parent = dev;
	chip->base = -1;
	chip->ngpio = ARRAY_SIZE(names);
	chip->names = names;
	chip->direction_input = bench_trigger_input;
	chip->get = bench_trigger_get;
	chip->irq.handler = handle_simple_irq;
	gpio_irq_chip_set_chip(&chip->irq, &bench_trigger_irq);

	bench_trigger_chip = chip;
	ret = devm_gpiochip_add_data(dev, chip, NULL);
	if (ret)
		return ret;

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 13, 0)
	hrtimer_setup(&bench_trigger_timer, bench_trigger_edge, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS_HARD);
#else
	hrtimer_init(&bench_trigger_timer, CLOCK_MONOTONIC,
		     HRTIMER_MODE_ABS_HARD);
	bench_trigger_timer.function = bench_trigger_edge;
#endif
	hrtimer_start(&bench_trigger_timer, 0, HRTIMER_MODE_ABS_HARD);

	return devm_add_action_or_reset(dev, bench_trigger_stop,
					&bench_trigger_timer);
}
