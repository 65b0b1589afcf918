/* SPDX-License-Identifier: GPL-2.0 */
/* The children of a chain's node: LEDs, the dimmer and GPIO hogs. */
#ifndef LEDS_STP_DT_CHILDREN_H
#define LEDS_STP_DT_CHILDREN_H

#include "config.h"

/**
 * stp_dt_read_children() - read and check them all
 * @dev: the chain's device; what is allocated and referenced lasts until unbind
 * @config: the description, with the chain's own properties filled in
 * @max_brightness: that of an LED that has none of its own
 *
 * Context: Probe.
 * Return: 0, -ENOMEM, or -EINVAL after logging why.
 */
int stp_dt_read_children(struct device *dev, struct stp_config *config, u8 max_brightness);

#endif
