// SPDX-License-Identifier: GPL-2.0
/* The controls that tell a receiver the pixel rate and the link frequency */

#include "parcam-rates.h"

#define PARCAM_DEFAULT_PIXEL_RATE 25000000

/* Enough for a rounded figure or a measured oscillator, and not for a mode. */
#define PARCAM_TOLERANCE_PERCENT 2

/* Selects the nearest link frequency. Only a stream needs it to be near. */
static int parcam_set_pixel_rate(struct v4l2_ctrl *ctrl)
{
	struct parcam_rates *rates = container_of(ctrl->handler,
						  struct parcam_rates, ctrls);
	struct v4l2_ctrl *link = rates->link_freq;
	s64 rate = *ctrl->p_new.p_s64;
	unsigned int i, nearest = 0;

	if (!rates->link_is_pixel_clock)
		return 0;

	for (i = 1; i <= link->maximum; i++) {
		if (abs(link->qmenu_int[i] - rate) <
		    abs(link->qmenu_int[nearest] - rate))
			nearest = i;
	}

	return __v4l2_ctrl_s_ctrl(link, nearest);
}

static const struct v4l2_ctrl_ops parcam_ctrl_ops = {
	.s_ctrl = parcam_set_pixel_rate,
};

int parcam_rates_init(struct parcam_rates *rates,
		      const struct v4l2_fwnode_endpoint *endpoint)
{
	unsigned int count = endpoint->nr_of_link_frequencies;
	const s64 *menu = (const s64 *)endpoint->link_frequencies;
	struct v4l2_ctrl_handler *ctrls = &rates->ctrls;
	s64 rate = PARCAM_DEFAULT_PIXEL_RATE;

	rates->link_is_pixel_clock = count &&
				     endpoint->bus_type == V4L2_MBUS_PARALLEL;
	if (rates->link_is_pixel_clock)
		rate = menu[0];

	v4l2_ctrl_handler_init(ctrls, 2);

	rates->pixel_rate = v4l2_ctrl_new_std(ctrls, &parcam_ctrl_ops,
					      V4L2_CID_PIXEL_RATE, 1, INT_MAX,
					      1, rate);
	if (count)
		rates->link_freq = v4l2_ctrl_new_int_menu(
			ctrls, NULL, V4L2_CID_LINK_FREQ, count - 1, 0, menu);

	if (ctrls->error)
		return ctrls->error;

	/* Only user space knows the sensor's mode. */
	rates->pixel_rate->flags = V4L2_CTRL_FLAG_UPDATE |
				   V4L2_CTRL_FLAG_EXECUTE_ON_WRITE;
	return 0;
}

/* A bridge sizes its FIFO by the link frequency, so a wrong one tears lines. */
int parcam_rates_check(const struct parcam_rates *rates, struct device *dev)
{
	s64 rate, link;

	if (!rates->link_is_pixel_clock)
		return 0;

	rate = *rates->pixel_rate->p_cur.p_s64;
	link = rates->link_freq->qmenu_int[rates->link_freq->cur.val];
	if (abs(link - rate) * 100 <= rate * PARCAM_TOLERANCE_PERCENT)
		return 0;

	dev_err(dev,
		"the pixel clock is %lld Hz, but the link frequency %lld Hz; add it to link-frequencies\n",
		rate, link);
	return -ERANGE;
}

/* Receivers read the rates once, as they start. */
void parcam_rates_grab(struct parcam_rates *rates, bool grab)
{
	__v4l2_ctrl_grab(rates->pixel_rate, grab);
	__v4l2_ctrl_grab(rates->link_freq, grab);
}
