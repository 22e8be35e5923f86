// SPDX-License-Identifier: GPL-2.0
/*
 * A V4L2 source for image sensors that are driven from user space
 *
 * Receivers offer no usable video node until a source subdevice binds. This
 * one stands for the sensor in the media graph and switches its supplies, clock
 * and reset. It never talks to the chip, so it takes user space's word for the
 * format and the pixel rate.
 */

#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/slab.h>

#include <media/v4l2-async.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-event.h>
#include <media/v4l2-fwnode.h>
#include <media/v4l2-subdev.h>

#include "parcam-compat.h"
#include "parcam-power.h"
#include "parcam-rates.h"

#define PARCAM_MIN_SIZE 2U
#define PARCAM_MAX_SIZE 8192U
#define PARCAM_DEFAULT_WIDTH 640
#define PARCAM_DEFAULT_HEIGHT 480

static const u32 parcam_codes[] = {
	MEDIA_BUS_FMT_SRGGB8_1X8,   MEDIA_BUS_FMT_SGRBG8_1X8,
	MEDIA_BUS_FMT_SGBRG8_1X8,   MEDIA_BUS_FMT_SBGGR8_1X8,
	MEDIA_BUS_FMT_SRGGB10_1X10, MEDIA_BUS_FMT_SGRBG10_1X10,
	MEDIA_BUS_FMT_SGBRG10_1X10, MEDIA_BUS_FMT_SBGGR10_1X10,
	MEDIA_BUS_FMT_SRGGB12_1X12, MEDIA_BUS_FMT_SGRBG12_1X12,
	MEDIA_BUS_FMT_SGBRG12_1X12, MEDIA_BUS_FMT_SBGGR12_1X12,
	MEDIA_BUS_FMT_Y8_1X8,	    MEDIA_BUS_FMT_Y10_1X10,
	MEDIA_BUS_FMT_Y12_1X12,
};

struct parcam_source {
	/* Counts the references: the device's, and that of a node that outlives it. */
	struct v4l2_device keeper;

	struct v4l2_subdev sd;
	struct media_pad pad;
	struct v4l2_fwnode_endpoint endpoint;
	struct parcam_rates rates;
	bool streaming;

	/* Each stream and open file holds a reference, under the state's lock. */
	struct parcam_power power;
};

static struct parcam_source *to_parcam_source(struct v4l2_subdev *sd)
{
	return container_of(sd, struct parcam_source, sd);
}

/* An open node keeps the chip powered, for register access without a stream. */
static int parcam_open(struct v4l2_subdev *sd, struct v4l2_subdev_fh *fh)
{
	guard(mutex)(sd->state_lock);

	return parcam_power_get(&to_parcam_source(sd)->power);
}

static int parcam_close(struct v4l2_subdev *sd, struct v4l2_subdev_fh *fh)
{
	guard(mutex)(sd->state_lock);

	parcam_power_put(&to_parcam_source(sd)->power);
	return 0;
}

/*
 * An open node outlives the overlay, and its last close uses both the subdevice
 * and the V4L2 device that the node was registered with. That is the receiver's,
 * which may be freed by then, so the node moves to the keeper.
 *
 * The subdevice's own release operation would not do: V4L2 writes to the
 * subdevice after calling it, and drops the node's V4L2 device only after that.
 */
static void parcam_unregistered(struct v4l2_subdev *sd)
{
	struct v4l2_device *keeper = &to_parcam_source(sd)->keeper;
	struct v4l2_device *receiver = sd->v4l2_dev;
	struct video_device *node = sd->devnode;

	if (!node || !video_is_registered(node))
		return;

	if (receiver->mdev)
		media_devnode_remove(node->intf_devnode);
	node->intf_devnode = NULL;

	v4l2_device_get(keeper);
	node->v4l2_dev = keeper;
	node->prio = &keeper->prio;
	if (receiver->release)
		v4l2_device_put(receiver);
}

static int parcam_enable_streams(struct v4l2_subdev *sd,
				 struct v4l2_subdev_state *state, u32 pad,
				 u64 streams_mask)
{
	struct parcam_source *source = to_parcam_source(sd);
	int ret;

	ret = parcam_rates_check(&source->rates, sd->dev);
	if (ret)
		return ret;

	ret = parcam_power_get(&source->power);
	if (ret)
		return ret;

	parcam_rates_grab(&source->rates, true);
	source->streaming = true;
	return 0;
}

static int parcam_disable_streams(struct v4l2_subdev *sd,
				  struct v4l2_subdev_state *state, u32 pad,
				  u64 streams_mask)
{
	struct parcam_source *source = to_parcam_source(sd);

	source->streaming = false;
	parcam_rates_grab(&source->rates, false);
	parcam_power_put(&source->power);
	return 0;
}

#if !PARCAM_HAS_PLAIN_STREAMS
static int parcam_s_stream(struct v4l2_subdev *sd, int enable)
{
	guard(mutex)(sd->state_lock);

	if (to_parcam_source(sd)->streaming == !!enable)
		return 0;

	return enable ? parcam_enable_streams(sd, NULL, 0, BIT_ULL(0)) :
			parcam_disable_streams(sd, NULL, 0, BIT_ULL(0));
}
#endif

static bool parcam_has_code(u32 code)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(parcam_codes); i++) {
		if (parcam_codes[i] == code)
			return true;
	}

	return false;
}

static void parcam_fill_format(struct v4l2_mbus_framefmt *format, u32 code,
			       u32 width, u32 height)
{
	*format = (struct v4l2_mbus_framefmt){
		.width = clamp(width, PARCAM_MIN_SIZE, PARCAM_MAX_SIZE),
		.height = clamp(height, PARCAM_MIN_SIZE, PARCAM_MAX_SIZE),
		.code = parcam_has_code(code) ? code : parcam_codes[0],
		.field = V4L2_FIELD_NONE,
		.colorspace = V4L2_COLORSPACE_RAW,
		.ycbcr_enc = V4L2_YCBCR_ENC_601,
		.quantization = V4L2_QUANTIZATION_FULL_RANGE,
		.xfer_func = V4L2_XFER_FUNC_NONE,
	};
}

static int parcam_init_state(struct v4l2_subdev *sd,
			     struct v4l2_subdev_state *state)
{
	parcam_fill_format(parcam_state_format(sd, state), parcam_codes[0],
			   PARCAM_DEFAULT_WIDTH, PARCAM_DEFAULT_HEIGHT);
	return 0;
}

static int parcam_enum_mbus_code(struct v4l2_subdev *sd,
				 struct v4l2_subdev_state *state,
				 struct v4l2_subdev_mbus_code_enum *code)
{
	if (code->index >= ARRAY_SIZE(parcam_codes))
		return -EINVAL;

	code->code = parcam_codes[code->index];
	return 0;
}

static int parcam_enum_frame_size(struct v4l2_subdev *sd,
				  struct v4l2_subdev_state *state,
				  struct v4l2_subdev_frame_size_enum *size)
{
	if (size->index || !parcam_has_code(size->code))
		return -EINVAL;

	size->min_width = PARCAM_MIN_SIZE;
	size->max_width = PARCAM_MAX_SIZE;
	size->min_height = PARCAM_MIN_SIZE;
	size->max_height = PARCAM_MAX_SIZE;
	return 0;
}

static int parcam_set_fmt(struct v4l2_subdev *sd,
			  struct v4l2_subdev_state *state,
			  struct v4l2_subdev_format *fmt)
{
	struct v4l2_mbus_framefmt *format = &fmt->format;

	if (fmt->which == V4L2_SUBDEV_FORMAT_ACTIVE &&
	    to_parcam_source(sd)->streaming)
		return -EBUSY;

	parcam_fill_format(format, format->code, format->width, format->height);
	*parcam_state_format(sd, state) = *format;
	return 0;
}

static int parcam_get_mbus_config(struct v4l2_subdev *sd, unsigned int pad,
				  struct v4l2_mbus_config *config)
{
	struct v4l2_fwnode_endpoint *endpoint = &to_parcam_source(sd)->endpoint;

	config->type = endpoint->bus_type;
	if (endpoint->bus_type == V4L2_MBUS_PARALLEL)
		config->bus.parallel = endpoint->bus.parallel;
	else
		config->bus.mipi_csi2 = endpoint->bus.mipi_csi2;

	return 0;
}

static const struct v4l2_subdev_core_ops parcam_core_ops = {
	.log_status = v4l2_ctrl_subdev_log_status,
	.subscribe_event = v4l2_ctrl_subdev_subscribe_event,
	.unsubscribe_event = v4l2_event_subdev_unsubscribe,
};

static const struct v4l2_subdev_video_ops parcam_video_ops = {
#if PARCAM_HAS_PLAIN_STREAMS
	.s_stream = v4l2_subdev_s_stream_helper,
#else
	.s_stream = parcam_s_stream,
#endif
};

static const struct v4l2_subdev_pad_ops parcam_pad_ops = {
#if !PARCAM_HAS_INIT_STATE
	.init_cfg = parcam_init_state,
#endif
	.enum_mbus_code = parcam_enum_mbus_code,
	.enum_frame_size = parcam_enum_frame_size,
	.get_fmt = v4l2_subdev_get_fmt,
	.set_fmt = parcam_set_fmt,
	.get_mbus_config = parcam_get_mbus_config,
#if PARCAM_HAS_PLAIN_STREAMS
	.enable_streams = parcam_enable_streams,
	.disable_streams = parcam_disable_streams,
#endif
};

static const struct v4l2_subdev_ops parcam_ops = {
	.core = &parcam_core_ops,
	.video = &parcam_video_ops,
	.pad = &parcam_pad_ops,
};

static const struct v4l2_subdev_internal_ops parcam_internal_ops = {
#if PARCAM_HAS_INIT_STATE
	.init_state = parcam_init_state,
#endif
	.unregistered = parcam_unregistered,
	.open = parcam_open,
	.close = parcam_close,
};

static int parcam_parse_endpoint(struct v4l2_fwnode_endpoint *endpoint,
				 struct device *dev)
{
	struct fwnode_handle *node;
	int ret;

	node = fwnode_graph_get_next_endpoint(dev_fwnode(dev), NULL);
	if (!node)
		return dev_err_probe(dev, -ENXIO,
				     "needs a port with an endpoint\n");

	ret = v4l2_fwnode_endpoint_alloc_parse(node, endpoint);
	fwnode_handle_put(node);
	if (ret)
		return dev_err_probe(dev, ret, "cannot parse the endpoint\n");

	if (endpoint->bus_type != V4L2_MBUS_PARALLEL &&
	    endpoint->bus_type != V4L2_MBUS_CSI2_DPHY)
		return dev_err_probe(dev, -EINVAL, "bus-type must be 4 or 5\n");

	return 0;
}

static int parcam_register(struct parcam_source *source, struct device *dev)
{
	struct v4l2_subdev *sd = &source->sd;
	int ret;

	v4l2_subdev_init(sd, &parcam_ops);
	snprintf(sd->name, sizeof(sd->name), "parcam-source %s", dev_name(dev));
	sd->dev = dev;
	sd->owner = THIS_MODULE;
	sd->flags = V4L2_SUBDEV_FL_HAS_DEVNODE | V4L2_SUBDEV_FL_HAS_EVENTS;
	sd->internal_ops = &parcam_internal_ops;
	sd->ctrl_handler = &source->rates.ctrls;
	sd->state_lock = source->rates.ctrls.lock;
	sd->entity.function = MEDIA_ENT_F_CAM_SENSOR;

	source->pad.flags = MEDIA_PAD_FL_SOURCE;
	ret = media_entity_pads_init(&sd->entity, 1, &source->pad);
	if (ret)
		return ret;

	ret = v4l2_subdev_init_finalize(sd);
	if (ret)
		return ret;

	return v4l2_async_register_subdev(sd);
}

/* Each of these accepts a part that was never set up. */
static void parcam_free(struct v4l2_device *keeper)
{
	struct parcam_source *source =
		container_of(keeper, struct parcam_source, keeper);

	v4l2_subdev_cleanup(&source->sd);
	media_entity_cleanup(&source->sd.entity);
	v4l2_ctrl_handler_free(&source->rates.ctrls);
	v4l2_fwnode_endpoint_free(&source->endpoint);
	kfree(source);
}

static void parcam_put(void *keeper)
{
	v4l2_device_put(keeper);
}

static struct parcam_source *parcam_alloc(struct device *dev)
{
	struct parcam_source *source = kzalloc(sizeof(*source), GFP_KERNEL);

	if (!source)
		return NULL;

	/* With a name and no device, this only initialises it. */
	strscpy(source->keeper.name, KBUILD_MODNAME,
		sizeof(source->keeper.name));
	source->keeper.release = parcam_free;
	if (v4l2_device_register(NULL, &source->keeper)) {
		kfree(source);
		return NULL;
	}

	if (devm_add_action_or_reset(dev, parcam_put, &source->keeper))
		return NULL;

	return source;
}

static int parcam_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct parcam_source *source;
	int ret;

	source = parcam_alloc(dev);
	if (!source)
		return -ENOMEM;

	platform_set_drvdata(pdev, source);

	ret = parcam_power_init(&source->power, dev);
	if (ret)
		return ret;

	ret = parcam_parse_endpoint(&source->endpoint, dev);
	if (ret)
		return ret;

	ret = parcam_rates_init(&source->rates, &source->endpoint);
	if (!ret)
		ret = parcam_register(source, dev);
	if (ret)
		return dev_err_probe(dev, ret,
				     "cannot register the subdevice\n");

	return 0;
}

static void parcam_remove(struct platform_device *pdev)
{
	struct parcam_source *source = platform_get_drvdata(pdev);

	v4l2_async_unregister_subdev(&source->sd);

	/* The supplies, clock and reset go with the device, open files or not. */
	guard(mutex)(source->sd.state_lock);
	parcam_power_remove(&source->power);
}

static const struct of_device_id parcam_of_ids[] = {
	{ .compatible = "parcam,source" },
	{ /* sentinel */ },
};
MODULE_DEVICE_TABLE(of, parcam_of_ids);

static struct platform_driver parcam_driver = {
	.probe = parcam_probe,
#if PARCAM_HAS_VOID_REMOVE
	.remove = parcam_remove,
#else
	.remove_new = parcam_remove,
#endif
	.driver = {
		.name = "parcam-source",
		.of_match_table = parcam_of_ids,
		/* Receivers keep a pointer to their source, so it must not go alone. */
		.suppress_bind_attrs = true,
	},
};
module_platform_driver(parcam_driver);

MODULE_ALIAS("platform:parcam-source");
/* Sensors and bridges on I2C are reached through it, and nothing else loads it. */
MODULE_SOFTDEP("post: i2c-dev");
MODULE_DESCRIPTION("V4L2 source for image sensors driven from user space");
MODULE_LICENSE("GPL");
