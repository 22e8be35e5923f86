// SPDX-License-Identifier: GPL-2.0
/* The board: its options, and its description in software nodes */

#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>

#include <media/v4l2-fwnode.h>

#include "bench.h"

struct bench_options bench_options = {
	.bridge = true,
	.mono = true,
	.frame_sync = true,
	.imports = true,
	.step = 1,
	.max_bits = 12,
	.max_lines = BENCH_MAX_SIZE,
};

#define BENCH_OPTION(name, type, text)                         \
	module_param_named(name, bench_options.name, type, 0); \
	MODULE_PARM_DESC(name, text)

BENCH_OPTION(receiver, uint, "Whose rules: 1 unicam, 2 rp1-cfe, 3 sun6i-csi");
BENCH_OPTION(bridge, bool, "Put a bridge between the source and the receiver");
BENCH_OPTION(csi2, bool, "Give the source a CSI-2 endpoint");
BENCH_OPTION(mplane, bool, "Use the multi-planar API");
BENCH_OPTION(packed, bool, "Pack 10 and 12 bits as CSI-2 does");
BENCH_OPTION(mono, bool, "Offer monochrome formats");
BENCH_OPTION(frame_sync, bool, "Offer V4L2_EVENT_FRAME_SYNC");
BENCH_OPTION(stamp_start, bool,
	     "Stamp buffers at the frame's start, and say so");
BENCH_OPTION(reset, bool, "Give the source XCLR as its reset line");
BENCH_OPTION(always_on, bool, "Keep the supplies on");
BENCH_OPTION(heap, bool, "Offer a dma-buf heap");
BENCH_OPTION(imports, bool, "Let the receiver reach the heap's memory");
BENCH_OPTION(trigger, bool, "Add a GPIO input that rises five times a second");
BENCH_OPTION(align, uint, "Pad lines to a multiple of this many bytes");
BENCH_OPTION(step, uint, "Round width and height down to a multiple of this");
BENCH_OPTION(max_bits, uint, "The deepest format");
BENCH_OPTION(max_lines, uint, "The tallest format");

static const struct software_node bench_source_node = {
	.name = "camera",
};

static const struct software_node bench_port_node = {
	.name = "port@0",
	.parent = &bench_source_node,
};

static struct software_node bench_endpoint_node = {
	.name = "endpoint@0",
	.parent = &bench_port_node,
};

static const struct software_node bench_sink_node = {
	.name = "receiver-endpoint",
};

static const struct software_node *bench_nodes[] = {
	&bench_sink_node,
	&bench_source_node,
	&bench_port_node,
	&bench_endpoint_node,
	NULL,
};

/* The pixel clocks of the modes that the tests use. */
static const u64 bench_rates[] = {
	74250000, 37125000, 12270000, 9000000, 5555556, 666667,
};
static const u32 bench_lanes[] = { 1, 2 };

static const struct property_entry bench_parallel_properties[] = {
	PROPERTY_ENTRY_U32("bus-type", V4L2_FWNODE_BUS_TYPE_PARALLEL),
	PROPERTY_ENTRY_U32("bus-width", 12),
	PROPERTY_ENTRY_REF("remote-endpoint", &bench_sink_node),
	PROPERTY_ENTRY_U64_ARRAY("link-frequencies", bench_rates),
	{},
};

static const struct property_entry bench_csi2_properties[] = {
	PROPERTY_ENTRY_U32("bus-type", V4L2_FWNODE_BUS_TYPE_CSI2_DPHY),
	PROPERTY_ENTRY_U32_ARRAY("data-lanes", bench_lanes),
	PROPERTY_ENTRY_REF("remote-endpoint", &bench_sink_node),
	PROPERTY_ENTRY_U64_ARRAY("link-frequencies", bench_rates),
	{},
};

/* As parcam's overlay for the Raspberry Pi has it. */
static const u64 bench_bridge_rates[] = { 252000000 };

static const struct property_entry bench_behind_bridge_properties[] = {
	PROPERTY_ENTRY_U32("bus-type", V4L2_FWNODE_BUS_TYPE_CSI2_DPHY),
	PROPERTY_ENTRY_U32_ARRAY("data-lanes", bench_lanes),
	PROPERTY_ENTRY_REF("remote-endpoint", &bench_sink_node),
	PROPERTY_ENTRY_U64_ARRAY("link-frequencies", bench_bridge_rates),
	{},
};

static void bench_remove_nodes(void *nodes)
{
	software_node_unregister_node_group(nodes);
}

static void bench_remove_source(void *source)
{
	platform_device_unregister(source);
}

/* Its module and this one pin each other until the bench is unbound. */
static int bench_add_source(struct device *dev)
{
	struct platform_device_info info = {
		.name = BENCH_SOURCE_NAME,
		.id = PLATFORM_DEVID_NONE,
	};
	struct platform_device *source;
	int ret;

	if (bench_rules.csi2 && !bench_options.bridge)
		bench_endpoint_node.properties = bench_behind_bridge_properties;
	else if (bench_options.csi2)
		bench_endpoint_node.properties = bench_csi2_properties;
	else
		bench_endpoint_node.properties = bench_parallel_properties;

	ret = software_node_register_node_group(bench_nodes);
	if (!ret)
		ret = devm_add_action_or_reset(dev, bench_remove_nodes,
					       bench_nodes);
	if (ret)
		return ret;

	info.fwnode = software_node_fwnode(&bench_source_node);
	source = platform_device_register_full(&info);
	if (IS_ERR(source))
		return PTR_ERR(source);

	return devm_add_action_or_reset(dev, bench_remove_source, source);
}

static int bench_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	int ret;

	ret = bench_add_host(dev);
	if (!ret)
		ret = bench_add_buses(dev);
	if (!ret)
		ret = bench_add_power(dev);
	if (!ret && bench_options.trigger)
		ret = bench_add_trigger(dev);
	if (!ret && bench_options.heap)
		ret = bench_add_heap(dev);
	if (!ret)
		ret = bench_add_source(dev);
	if (ret)
		return ret;

	return bench_add_graph(dev, software_node_fwnode(&bench_endpoint_node));
}

static struct platform_driver bench_driver = {
	.probe = bench_probe,
	.driver.name = "parcam-bench",
};

static struct platform_device *bench_device;

static int __init bench_init(void)
{
	int ret;

	if (!bench_options.step || bench_choose_rules())
		return -EINVAL;

	ret = platform_driver_register(&bench_driver);
	if (ret)
		return ret;

	bench_device = platform_device_register_simple(
		"parcam-bench", PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(bench_device))
		platform_driver_unregister(&bench_driver);

	return PTR_ERR_OR_ZERO(bench_device);
}
module_init(bench_init);

static void __exit bench_exit(void)
{
	platform_device_unregister(bench_device);
	platform_driver_unregister(&bench_driver);
}
module_exit(bench_exit);

MODULE_DESCRIPTION("A camera board for parcam's tests");
MODULE_LICENSE("GPL");
