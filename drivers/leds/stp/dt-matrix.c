// SPDX-License-Identifier: GPL-2.0
/* Reads which cells are the pixels of a chain's matrix. */

#include <linux/cleanup.h>
#include <linux/slab.h>

#include "config.h"

/* Gaps count too. */
#define STP_MAX_PIXELS	STP_MAX_CELLS
#define STP_MAX_SIDE	4096

static int stp_dt_read_size(const struct stp_config *config, struct stp_area_config *area)
{
	struct fwnode_handle *node = area->led.node;
	int ret;

	ret = stp_dt_read_range(config, node, "width", 1, STP_MAX_SIDE, &area->width);
	if (ret)
		return ret;

	ret = stp_dt_read_range(config, node, "height", 1, STP_MAX_SIDE, &area->height);
	if (ret)
		return ret;

	if (!area->width || !area->height)
		return stp_dt_error(config, node, "%s is missing",
				    area->width ? "height" : "width");
	if (area->width * area->height > STP_MAX_PIXELS)
		return stp_dt_error(config, node, "%u x %u is more than %u pixels", area->width,
				    area->height, STP_MAX_PIXELS);
	return 0;
}

static int stp_dt_read_pixel_colors(const struct stp_config *config, struct stp_area_config *area)
{
	struct fwnode_handle *node = area->led.node;
	int i, count = fwnode_property_count_u32(node, "st,pixel-colors");
	unsigned long seen = 0;

	area->nr_colors = 1;
	if (!fwnode_property_present(node, "st,pixel-colors"))
		return 0;
	if (count < 1 || count > ARRAY_SIZE(area->colors) ||
	    fwnode_property_read_u32_array(node, "st,pixel-colors", area->colors, count))
		return stp_dt_error(config, node, "st,pixel-colors must be one to three colors");

	for (i = 0; i < count; i++) {
		if (area->colors[i] < LED_COLOR_ID_RED || area->colors[i] > LED_COLOR_ID_BLUE)
			return stp_dt_error(config, node,
					    "st,pixel-colors has %u, which is not red, green or blue",
					    area->colors[i]);
		if (__test_and_set_bit(area->colors[i], &seen))
			return stp_dt_error(config, node, "st,pixel-colors has %u twice",
					    area->colors[i]);
	}
	area->nr_colors = count;
	return 0;
}

static int stp_dt_read_pixels(struct stp_config *config, struct stp_area_config *area)
{
	unsigned int i, count = area->width * area->height * area->nr_colors;
	struct fwnode_handle *node = area->led.node;
	bool has_table = fwnode_property_present(node, "st,pixels");
	int ret = fwnode_property_count_u32(node, "st,pixels");

	if (has_table && ret != count)
		return stp_dt_error(config, node,
				    "st,pixels has %d numbers, but %u x %u pixels of %u LEDs need %u",
				    max(ret, 0), area->width, area->height, area->nr_colors, count);
	if (!has_table && count > config->nr_cells)
		return stp_dt_error(config, node,
				    "%u x %u pixels need %u LEDs, but the chain has %u",
				    area->width, area->height, count, config->nr_cells);

	u32 *cells __free(kfree) = kmalloc_array(count, sizeof(*cells), GFP_KERNEL);
	area->pixels = devm_kcalloc(config->dev, count, sizeof(*area->pixels), GFP_KERNEL);
	if (!cells || !area->pixels)
		return -ENOMEM;

	ret = has_table ? fwnode_property_read_u32_array(node, "st,pixels", cells, count) : 0;
	for (i = 0; !ret && i < count; i++) {
		if (!has_table)
			cells[i] = i;
		if (cells[i] != STP_NO_CELL)
			ret = stp_dt_add_to_area(config, node, area, "pixel", cells[i]);
		area->pixels[i] = cells[i];
	}
	return ret;
}

int stp_dt_read_matrix(struct stp_config *config)
{
	int ret;

	ret = stp_dt_read_size(config, config->matrix);
	if (ret)
		return ret;

	ret = stp_dt_read_pixel_colors(config, config->matrix);
	if (ret)
		return ret;

	return stp_dt_read_pixels(config, config->matrix);
}
