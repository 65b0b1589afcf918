/* SPDX-License-Identifier: GPL-2.0 */
/* Reads single properties, and says what is wrong with them. All of it is for probe. */
#ifndef LEDS_STP_DT_NODE_H
#define LEDS_STP_DT_NODE_H

#include <linux/device.h>
#include <linux/property.h>

/* Logs a mistake in a node, and gives -EINVAL. */
#define stp_dt_error(dev, node, format, ...) \
	dev_err_probe(dev, -EINVAL, "%pfw: " format "\n", node, ##__VA_ARGS__)

/* Whether a node has a GPIO, under @name or under its deprecated form without the "s". */
bool stp_dt_has_gpio(struct fwnode_handle *node, const char *name);

/**
 * stp_dt_read_range() - read a number that has bounds
 * @dev: the chain's device
 * @node: the node
 * @name: the property
 * @min: the lowest value allowed
 * @max: the highest
 * @value: the result, which is left alone if the property is absent
 *
 * Return: 0, or -EINVAL after logging why.
 */
int stp_dt_read_range(struct device *dev, struct fwnode_handle *node, const char *name, u32 min,
		      u32 max, u32 *value);

/**
 * stp_dt_provider_is_below() - see where the provider that a property names sits
 * @node: the consumer
 * @property: its property
 * @ancestor: another node
 *
 * Return: true if the provider is somewhere below @ancestor, and not that node itself.
 */
bool stp_dt_provider_is_below(struct fwnode_handle *node, const char *property,
			      struct fwnode_handle *ancestor);

/**
 * stp_dt_find_loop() - see whether a GPIO controller needs one of its own lines
 * @node: the controller
 *
 * Return: its property that leads back to it, through supplies, GPIOs and PWMs, or NULL.
 */
const char *stp_dt_find_loop(struct fwnode_handle *node);

#endif
