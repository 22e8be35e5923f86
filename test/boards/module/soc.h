/* SPDX-License-Identifier: GPL-2.0 */
/* The hardware under the real receivers' drivers. RAM stands for its registers. */

#ifndef PARCAM_SOC_H
#define PARCAM_SOC_H

#include <linux/bitfield.h>
#include <linux/io.h>
#include <linux/miscdevice.h>
#include <linux/platform_device.h>

#include "bench.h"

#define SOC_MAX_BLOCKS 3

struct soc_receiver {
	/* In the order of the node's reg property. */
	void __iomem *blocks[SOC_MAX_BLOCKS];
	/* Of the stream under way; all zero if there is none. */
	struct bench_format format;
	/* Where the frame under way goes; zero if nowhere. */
	phys_addr_t buffer;
};

/* One kind of receiver. All of these run in interrupt context. */
struct soc_model {
	/* Returns whether the driver has enabled capture, and if so of what. */
	bool (*enabled)(struct soc_receiver *rx, struct bench_format *format);
	/* Latches the buffer. */
	void (*frame_start)(struct soc_receiver *rx);
	void (*frame_end)(struct soc_receiver *rx);
};

extern const struct soc_model soc_cfe, soc_sun6i, soc_unicam;
extern struct platform_driver soc_receiver_driver;
extern struct miscdevice soc_overlay_device;

/* Runs the driver's handler, and returns when that has. */
void soc_interrupt(struct soc_receiver *rx);

/* Of a CSI-2 data type; zero unless it is RAW8, RAW10 or RAW12. */
static inline u32 soc_csi2_bits(u32 type)
{
	return type >= 0x2a && type <= 0x2c ? 8 + 2 * (type - 0x2a) : 0;
}

/* Takes over from bench_i2c_xfer() on an adapter that has a bridge. */
int soc_bridge_xfer(struct i2c_adapter *adapter, struct i2c_msg *messages,
		    int count);
/* The length of the bridge's CSI-2 packets; zero while it sends none. */
u32 soc_bridge_line_bytes(void);

#endif
