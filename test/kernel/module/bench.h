/* SPDX-License-Identifier: GPL-2.0 */
/* A camera board for tests, whose sensor is a model on the host */

#ifndef PARCAM_BENCH_H
#define PARCAM_BENCH_H

#include <linux/device.h>
#include <linux/i2c.h>
#include <linux/spi/spi.h>

#include <media/v4l2-subdev.h>
#include <media/videobuf2-v4l2.h>

#include "mailbox.h"

#define BENCH_SOURCE_NAME "parcam-source"
#define BENCH_MIN_SIZE 2U
/* The addresses that the host is given count from here. */
#define BENCH_RAM_START (IS_ENABLED(CONFIG_ARM64) ? 0x40000000 : 0)
#define BENCH_MAX_SIZE 8192U

enum bench_receiver_kind {
	BENCH_GENERIC,
	BENCH_UNICAM,
	BENCH_CFE,
	BENCH_SUN6I,
};

/* The module's parameters. */
struct bench_options {
	unsigned int receiver;
	bool bridge;
	bool csi2;
	bool mplane;
	bool packed;
	bool mono;
	bool frame_sync;
	bool stamp_start;
	bool reset;
	bool always_on;
	bool heap;
	bool imports;
	bool trigger;
	unsigned int align;
	unsigned int step;
	unsigned int max_bits;
	unsigned int max_lines;
};

enum bench_stamp {
	BENCH_STAMP_END,
	BENCH_STAMP_START,
	/* The buffer is handed back only then, too. */
	BENCH_STAMP_NEXT_START,
};

/* What the receiver's driver does. What its hardware does is up to the host. */
struct bench_rules {
	const char *driver;
	/* Its own subdevice, before the video node, if it has one. */
	const char *subdev;
	unsigned int min_size;
	/* Sizes are rounded to the nearest multiple of two to these powers. */
	unsigned int width_shift;
	unsigned int height_shift;
	unsigned int stride_step;
	/* It asks pad 0 of what feeds it for the lanes, whichever is linked. */
	bool csi2;
	bool packed;
	bool mono;
	bool frame_sync;
	enum bench_stamp stamp;
	/* It numbers frames by counting their ends, not their starts. */
	bool counts_ends;
	/* A frame with too few lines has no end. */
	bool counts_lines;
	/* If set, a frame's buffer is chosen as the frame before it starts. */
	unsigned int min_queued;
	/* It has an ISP, and starts only with every node that has a link on. */
	bool front_end;
};

extern struct bench_options bench_options;
extern struct bench_rules bench_rules;

struct bench_buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head list;
	u32 *pages;
};

struct bench_receiver {
	struct video_device video;
	struct media_pad pad;

	/* Serialises the video node's operations. */
	struct mutex lock;
	struct vb2_queue queue;
	struct v4l2_pix_format format;
	bool running;

	/* Protects the rest. */
	spinlock_t irq_lock;
	struct list_head queued;
	/* The buffers of the frame under way and of the next, if any. */
	struct bench_buffer *active;
	struct bench_buffer *next;
	u32 starts;
	u32 ends;
};

extern const struct vb2_ops bench_queue_ops;

struct bench_pixel_format {
	u32 code;
	u32 fourcc;
	u32 packed_fourcc;
	u8 bits;
	bool mono;
};

enum {
	BENCH_BRIDGE_SINK,
	BENCH_BRIDGE_SOURCE,
	BENCH_BRIDGE_PADS,
};

/* What the add functions make is device-managed. */
int bench_add_host(struct device *dev);
int bench_add_buses(struct device *dev);
int bench_add_power(struct device *dev);
int bench_add_trigger(struct device *dev);
int bench_add_heap(struct device *dev);
int bench_add_graph(struct device *dev, struct fwnode_handle *endpoint);
struct video_device *bench_add_receiver(struct v4l2_device *v4l2,
					const char *name);
/* A subdevice that passes its sink's format on. */
struct v4l2_subdev *bench_add_stage(struct v4l2_device *v4l2, const char *name);
/* One that acts as the kernel's driver of a TC358746 does. */
struct v4l2_subdev *bench_add_bridge(struct v4l2_device *v4l2);

/* Sets bench_rules from bench_options. */
int bench_choose_rules(void);
/* The subdevice whose enabled link leads to this sink pad. */
struct v4l2_subdev *bench_upstream(const struct media_pad *sink);

/* Takes no time on the guest's clock. Any context may call it. */
int bench_call(struct bench_call *call, const void *out, void *in);
/* Returns when the traffic would have left the wires. */
int bench_transfer(struct bench_call *call, const void *out, void *in);
int bench_set_pin(const char *name, bool level);
/* For adapters with bench_i2c_quirks, and for SPI controllers. */
int bench_i2c_xfer(struct i2c_adapter *adapter, struct i2c_msg *messages,
		   int count);
u32 bench_i2c_functionality(struct i2c_adapter *adapter);
extern const struct i2c_adapter_quirks bench_i2c_quirks;
struct spi_controller *bench_add_spi_controller(struct device *dev);
/* The handler runs in interrupt context whenever a poll is due. */
void bench_set_interrupt(void (*handler)(void *), void *context);

/* Of the formats that the options leave; NULL past the last. */
const struct bench_pixel_format *bench_format_at(unsigned int index);
/* Both fall back to the first format. */
const struct bench_pixel_format *bench_format_by_code(u32 code);
const struct bench_pixel_format *bench_format_by_fourcc(u32 fourcc);
u32 bench_fourcc(const struct bench_pixel_format *format);
/* The nearest format that the receiver can capture. */
struct v4l2_pix_format bench_fit(u32 fourcc, u32 width, u32 height);

#endif
