// SPDX-License-Identifier: GPL-2.0
/* Reads which cells make up the digits of a chain's displays. */

#include "config.h"

/* Most who get this wrong have given each segment a row and a column. */
#define STP_SEGMENTS_HOLD	"it holds one LED number for each segment, which is row * %u + output"

static int stp_dt_read_segments(struct stp_config *config, struct fwnode_handle *node,
				struct stp_area_config *area, struct stp_digit *digit)
{
	bool old_name = fwnode_property_present(node, "segments") &&
			!fwnode_property_present(node, "st,segments");
	const char *name = old_name ? "segments" : "st,segments";
	int i, ret, count = fwnode_property_count_u32(node, name);
	u32 cells[STP_MAX_SEGMENTS];

	if ((count != 7 && count != 8 && (count < 14 || count > STP_MAX_SEGMENTS)) ||
	    fwnode_property_read_u32_array(node, name, cells, count))
		return stp_dt_error(config, node,
				    "%s must be 7, 14 or 16 numbers, or one more with a point; "
				    STP_SEGMENTS_HOLD, name, config->nr_outputs);

	digit->nr_segments = count;
	digit->nr_strokes = count < 14 ? 7 : round_down(count, 2);
	memset16(digit->segments, STP_NO_CELL, STP_MAX_SEGMENTS);
	for (i = 0; i < count; i++) {
		if (cells[i] == STP_NO_CELL)
			continue;
		if (cells[i] < config->nr_cells && test_bit(cells[i], config->fitted))
			return stp_dt_error(config, node,
					    "segment %u is used twice; see %s: " STP_SEGMENTS_HOLD,
					    cells[i], name, config->nr_outputs);

		ret = stp_dt_add_to_area(config, node, area, "segment", cells[i]);
		if (ret)
			return ret;
		digit->segments[i] = cells[i];
	}
	return 0;
}

static bool stp_dt_is_plain_led(const struct stp_config *config, unsigned int cell)
{
	unsigned int i;

	for (i = 0; i < config->nr_leds; i++)
		if (config->leds[i].cell == cell)
			return !config->leds[i].nr_channels;
	return false;
}

/* @colons has the cells of all colons so far. */
static int stp_dt_read_colon(struct stp_config *config, struct fwnode_handle *node,
			     struct stp_area_config *area, struct stp_digit *digit,
			     unsigned long *colons)
{
	int i, ret = 0, count = fwnode_property_count_u32(node, "st,colon");
	u32 cells[ARRAY_SIZE(digit->colon)];

	if (!fwnode_property_present(node, "st,colon"))
		return 0;
	if (count < 1 || count > ARRAY_SIZE(cells) ||
	    fwnode_property_read_u32_array(node, "st,colon", cells, count))
		return stp_dt_error(config, node, "st,colon must be one or two LED numbers");

	for (i = 0; !ret && i < count; i++) {
		if (cells[i] >= config->nr_cells)
			return stp_dt_error(config, node, "colon %u is past the chain", cells[i]);
		if (cells[i] >= STP_MAX_LEDS)
			return stp_dt_error(config, node, "colon %u: " STP_ONLY_PIXELS, cells[i]);
		if (__test_and_set_bit(cells[i], colons))
			return stp_dt_error(config, node, "colon %u is used twice", cells[i]);

		if (cells[i] == digit->segments[digit->nr_strokes]) {
			digit->point_is_colon = true;
			continue;
		}

		digit->colon[digit->nr_dots++] = cells[i];
		if (!stp_dt_is_plain_led(config, cells[i]))
			ret = stp_dt_add_to_area(config, node, area, "colon", cells[i]);
	}
	return ret;
}

static int stp_dt_read_digits(struct stp_config *config, struct stp_area_config *area,
			      unsigned long *colons)
{
	struct fwnode_handle *node, *display = area->led.node;
	struct stp_digit *digit;
	unsigned int count = 0;
	u32 reg;
	int ret;

	fwnode_for_each_available_child_node(display, node)
		count++;
	area->digits = devm_kcalloc(config->dev, count, sizeof(*area->digits), GFP_KERNEL);
	if (!area->digits)
		return -ENOMEM;

	do {
		fwnode_for_each_available_child_node(display, node)
			if (!fwnode_property_read_u32(node, "reg", &reg) && reg == area->nr_digits)
				break;
		if (!node)
			return stp_dt_error(config, display,
					    "digit@%x is missing, and digits count from 0 without a gap",
					    area->nr_digits);

		digit = &area->digits[area->nr_digits++];
		ret = stp_dt_read_segments(config, node, area, digit);
		if (!ret)
			ret = stp_dt_read_colon(config, node, area, digit, colons);
		fwnode_handle_put(node);
	} while (!ret && area->nr_digits < count);
	return ret;
}

/* This comes after the LEDs, as a colon may be one of them. */
int stp_dt_read_displays(struct stp_config *config)
{
	DECLARE_BITMAP(colons, STP_MAX_LEDS) = {};
	unsigned int i;
	int ret = 0;

	for (i = 0; !ret && i < config->nr_areas; i++)
		if (&config->areas[i] != config->matrix)
			ret = stp_dt_read_digits(config, &config->areas[i], colons);
	return ret;
}
