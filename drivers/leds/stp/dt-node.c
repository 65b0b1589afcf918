// SPDX-License-Identifier: GPL-2.0
#include <linux/of.h>
#include <linux/string.h>

#include "dt-node.h"

/* Providers seldom stack deeper, and the limit ends the search in a loop elsewhere. */
#define STP_DT_LOOP_DEPTH	4

bool stp_dt_has_gpio(struct fwnode_handle *node, const char *name)
{
	char singular[32];

	strscpy(singular, name, min(sizeof(singular), strlen(name)));
	return fwnode_property_present(node, name) || fwnode_property_present(node, singular);
}

int stp_dt_read_range(struct device *dev, struct fwnode_handle *node, const char *name, u32 min,
		      u32 max, u32 *value)
{
	if (!fwnode_property_present(node, name))
		return 0;
	if (fwnode_property_count_u32(node, name) != 1 ||
	    fwnode_property_read_u32(node, name, value))
		return stp_dt_error(dev, node, "%s must be one number", name);
	if (*value < min || *value > max)
		return stp_dt_error(dev, node, "%s is %u, not %u to %u", name, *value, min, max);
	return 0;
}

bool stp_dt_provider_is_below(struct fwnode_handle *node, const char *property,
			      struct fwnode_handle *ancestor)
{
	node = fwnode_find_reference(node, property, 0);
	if (IS_ERR(node))
		return false;

	do {
		node = fwnode_get_next_parent(node);
	} while (node && node != ancestor);

	fwnode_handle_put(node);
	return node;
}

/* Returns the property that sizes a reference, "" if it has no cells, or NULL for no reference. */
static const char *stp_dt_cells_name(const char *property)
{
	const char *dash = strrchr(property, '-');
	const char *kind = dash ? dash + 1 : property;

	if (!strcmp(kind, "supply"))
		return "";
	if (!strcmp(kind, "pwms"))
		return "#pwm-cells";
	if ((!strcmp(kind, "gpio") || !strcmp(kind, "gpios")) && !strstr(property, "nr-gpios"))
		return "#gpio-cells";
	return NULL;
}

/* Returns the property of @node that leads to @target, or NULL. */
static const char *stp_dt_find_path(struct device_node *node, struct device_node *target,
				    unsigned int depth)
{
	struct of_phandle_iterator each;
	struct property *property;
	const char *cells;
	int ret;

	for (property = node->properties; property; property = property->next) {
		cells = stp_dt_cells_name(property->name);
		if (!cells)
			continue;

		of_for_each_phandle(&each, ret, node, property->name, *cells ? cells : NULL, 0) {
			if (each.node == target ||
			    (each.node && depth &&
			     stp_dt_find_path(each.node, target, depth - 1))) {
				of_node_put(each.node);
				return property->name;
			}
		}
	}
	return NULL;
}

const char *stp_dt_find_loop(struct fwnode_handle *node)
{
	struct device_node *own = to_of_node(node);

	return own ? stp_dt_find_path(own, own, STP_DT_LOOP_DEPTH) : NULL;
}
