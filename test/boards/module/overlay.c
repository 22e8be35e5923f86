// SPDX-License-Identifier: GPL-2.0
/* /dev/overlay: one write applies an overlay, and the last close removes it */

#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "soc.h"

static int soc_overlay_id;

static ssize_t soc_overlay_write(struct file *file, const char __user *data,
				 size_t size, loff_t *offset)
{
	void *blob __free(kfree) = memdup_user(data, size);

	if (IS_ERR(blob))
		return PTR_ERR(blob);

	return of_overlay_fdt_apply(blob, size, &soc_overlay_id, NULL) ?:
		       (ssize_t)size;
}

static int soc_overlay_release(struct inode *inode, struct file *file)
{
	WARN_ON(of_overlay_remove(&soc_overlay_id));
	return 0;
}

static const struct file_operations soc_overlay_fops = {
	.owner = THIS_MODULE,
	.write = soc_overlay_write,
	.release = soc_overlay_release,
};

struct miscdevice soc_overlay_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "overlay",
	.fops = &soc_overlay_fops,
};
