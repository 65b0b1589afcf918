// SPDX-License-Identifier: GPL-2.0
#include <linux/bitmap.h>
#include <linux/of.h>
#include <linux/sort.h>
#include <linux/string.h>

#include "compat.h"
#include "dt-children.h"
#include "dt-node.h"

static bool stp_dt_is_dimmer(struct fwnode_handle *node)
{
	return !strcmp(fwnode_get_name(node), "dimmer");
}

static bool stp_dt_is_multicolor(struct fwnode_handle *node)
{
	return strstarts(fwnode_get_name(node), "multi-led");
}

static bool stp_dt_is_hog(struct fwnode_handle *node)
{
	return fwnode_property_present(node, "gpio-hog");
}

/* Some SPI controllers keep settings of their own in a child of the device. */
static bool stp_dt_is_led(struct fwnode_handle *node)
{
	if (stp_dt_is_dimmer(node) || stp_dt_is_hog(node))
		return false;
	return strstarts(fwnode_get_name(node), "led") || stp_dt_is_multicolor(node) ||
	       fwnode_property_present(node, "reg");
}

static int stp_dt_read_color(struct device *dev, struct fwnode_handle *node, u32 *color)
{
	return stp_dt_read_range(dev, node, "color", 0, LED_COLOR_ID_MAX - 1, color);
}

/* Reads the LED class's common properties. Returns the default state, or an error. */
static int stp_dt_read_common(struct device *dev, struct stp_config *config,
			      struct fwnode_handle *node)
{
	enum led_default_state state = led_init_default_state_get(node);
	u32 color;
	int ret;

	if (state == LEDS_DEFSTATE_OFF && fwnode_property_present(node, "default-state") &&
	    fwnode_property_match_string(node, "default-state", "off"))
		return stp_dt_error(dev, node, "default-state is not on, off or keep");
	if (fwnode_property_present(node, "active-low"))
		return stp_dt_error(dev, node, "active-low cannot apply to a current sink");

	ret = stp_dt_read_color(dev, node, &color);
	if (ret)
		return ret;

	config->wants_keep |= state == LEDS_DEFSTATE_KEEP;
	return state;
}

static int stp_dt_read_dimmer(struct device *dev, struct stp_config *config,
			      struct fwnode_handle *node)
{
	int state, ret;

	if (!config->has_pwm)
		return stp_dt_error(dev, node, "a dimmer needs pwms");

	state = stp_dt_read_common(dev, config, node);
	if (state < 0)
		return state;

	ret = stp_dt_read_range(dev, node, "max-brightness", 1, STP_MAX_DIMMER,
				&config->dimmer_max);
	if (ret)
		return ret;

	/* Unlike an LED, the dimmer is on unless its node says otherwise. */
	if (fwnode_property_present(node, "default-state"))
		config->dimmer_default = state;
	config->dimmer_node = fwnode_handle_get(node);
	return 0;
}

/* Returns the output, or an error. */
static int stp_dt_read_reg(struct device *dev, const struct stp_config *config,
			   struct fwnode_handle *node, struct stp_led_config *led)
{
	u32 output, rating;
	int ret;

	if (!fwnode_property_present(node, "reg"))
		return stp_dt_error(dev, node, "reg is missing");

	ret = stp_dt_read_range(dev, node, "reg", 0, config->nr_outputs - 1, &output);
	if (ret)
		return ret;

	if (!fwnode_property_read_u32(node, "led-max-microamp", &rating))
		led->max_microamp = min(led->max_microamp, rating);
	return output;
}

static int stp_dt_claim_output(struct device *dev, struct stp_config *config,
			       struct fwnode_handle *node, const struct stp_led_config *led,
			       unsigned int output)
{
	if (__test_and_set_bit(output, config->led_outputs))
		return stp_dt_error(dev, node, "reg %u is used twice", output);

	config->max_brightness[output] = led->max_brightness;
	config->has_levels |= led->max_brightness > 1;
	__assign_bit(output, config->retained_in_suspend,
		     fwnode_property_present(led->node, "retain-state-suspended"));
	__assign_bit(output, config->retained_at_shutdown,
		     fwnode_property_present(led->node, "retain-state-shutdown"));
	return 0;
}

static int stp_dt_read_channel(struct device *dev, struct stp_config *config,
			       struct fwnode_handle *node, struct stp_led_config *led)
{
	int output = stp_dt_read_reg(dev, config, node, led);
	u32 color;
	int ret;

	if (output < 0)
		return output;
	if (led->nr_channels == LED_COLOR_ID_MAX)
		return stp_dt_error(dev, led->node, "more than %u channels", LED_COLOR_ID_MAX);
	if (!fwnode_property_present(node, "color"))
		return stp_dt_error(dev, node, "color is missing");

	ret = stp_dt_read_color(dev, node, &color);
	if (ret)
		return ret;

	led->channels[led->nr_channels++] = (struct stp_channel) { output, color };
	return stp_dt_claim_output(dev, config, node, led, output);
}

static int stp_dt_compare_channels(const void *a, const void *b)
{
	const struct stp_channel *first = a, *second = b;

	return first->output - second->output;
}

static int stp_dt_read_channels(struct device *dev, struct stp_config *config,
				struct stp_led_config *led)
{
	struct fwnode_handle *node;
	unsigned int i;
	int ret;

	led->channels = devm_kcalloc(dev, LED_COLOR_ID_MAX, sizeof(*led->channels), GFP_KERNEL);
	if (!led->channels)
		return -ENOMEM;

	fwnode_for_each_available_child_node(led->node, node) {
		ret = stp_dt_read_channel(dev, config, node, led);
		if (ret) {
			fwnode_handle_put(node);
			return ret;
		}
	}

	/* Applying an overlay reverses its nodes, which must not reorder multi_intensity. */
	sort(led->channels, led->nr_channels, sizeof(*led->channels), stp_dt_compare_channels,
	     NULL);

	for (i = 0; i < led->nr_channels; i++)
		if (led->channels[i].output == led->output)
			return 0;
	return stp_dt_error(dev, led->node, "reg %u is none of its channels", led->output);
}

static int stp_dt_read_led(struct device *dev, struct stp_config *config,
			   struct fwnode_handle *node, u32 max_brightness)
{
	struct stp_led_config *led = &config->leds[config->nr_leds++];
	int output, state, ret;

	led->node = fwnode_handle_get(node);
	led->max_microamp = U32_MAX;
	led->panic_indicator = fwnode_property_present(node, "panic-indicator");
	led->referenced = is_of_node(node) && to_of_node(node)->phandle;

	output = stp_dt_read_reg(dev, config, node, led);
	if (output < 0)
		return output;

	state = stp_dt_read_common(dev, config, node);
	if (state < 0)
		return state;

	ret = stp_dt_read_range(dev, node, "max-brightness", 1, STP_MAX_BRIGHTNESS,
				&max_brightness);
	if (ret)
		return ret;

	led->output = output;
	led->default_state = state;
	led->max_brightness = max_brightness;
	if (stp_dt_is_multicolor(node))
		return stp_dt_read_channels(dev, config, led);
	return stp_dt_claim_output(dev, config, node, led, output);
}

/* Some kernels only log a hog that fails, and go on without it. */
static int stp_dt_check_hog(struct device *dev, const struct stp_config *config,
			    struct fwnode_handle *node)
{
	unsigned int cell;
	u32 line;

	if (fwnode_property_present(node, "input"))
		return stp_dt_error(dev, node, "a line cannot be an input");

	for (cell = 0; !of_property_read_u32_index(to_of_node(node), "gpios", cell, &line);
	     cell += 2)
		if (line >= config->nr_outputs || test_bit(line, config->led_outputs))
			return stp_dt_error(dev, node, "output %u has an LED, or is past the chain",
					    line);
	return 0;
}

static int stp_dt_add_lines(struct device *dev, struct stp_config *config)
{
	struct fwnode_handle *node;
	unsigned int output;
	int ret;

	for_each_clear_bit(output, config->led_outputs, config->nr_outputs) {
		config->max_brightness[output] = 1;
		__set_bit(output, config->retained_in_suspend);
		__set_bit(output, config->retained_at_shutdown);
	}

	device_for_each_child_node(dev, node) {
		ret = stp_dt_is_hog(node) ? stp_dt_check_hog(dev, config, node) : 0;
		if (ret) {
			fwnode_handle_put(node);
			return ret;
		}
	}
	return 0;
}

static void stp_dt_put_nodes(void *data)
{
	struct stp_config *config = data;
	unsigned int i;

	for (i = 0; config->leds && i < config->nr_leds; i++)
		fwnode_handle_put(config->leds[i].node);
	fwnode_handle_put(config->dimmer_node);
	kvfree(config->leds);
}

static int stp_dt_alloc(struct device *dev, struct stp_config *config)
{
	unsigned int words = BITS_TO_LONGS(config->nr_outputs), count = 0;
	struct device_node *child;
	unsigned long *bitmaps;

	bitmaps = devm_kzalloc(dev, 3 * words * sizeof(*bitmaps) + config->nr_outputs, GFP_KERNEL);
	if (!bitmaps)
		return -ENOMEM;

	config->led_outputs = bitmaps;
	config->retained_in_suspend = bitmaps + words;
	config->retained_at_shutdown = bitmaps + 2 * words;
	config->max_brightness = (u8 *)(bitmaps + 3 * words);

	/* Disabled nodes count, or disabling the last one would bring out every output. */
	for_each_child_of_node(dev_of_node(dev), child)
		count += stp_dt_is_led(of_fwnode_handle(child));
	if (count) {
		config->leds = kvcalloc(count, sizeof(*config->leds), GFP_KERNEL);
		if (!config->leds)
			return -ENOMEM;
	}
	return devm_add_action_or_reset(dev, stp_dt_put_nodes, config);
}

int stp_dt_read_children(struct device *dev, struct stp_config *config, u8 max_brightness)
{
	struct fwnode_handle *node;
	int ret;

	ret = stp_dt_alloc(dev, config);
	if (ret)
		return ret;

	device_for_each_child_node(dev, node) {
		if (stp_dt_is_dimmer(node))
			ret = stp_dt_read_dimmer(dev, config, node);
		else if (config->leds && stp_dt_is_led(node))
			ret = stp_dt_read_led(dev, config, node, max_brightness);
		if (ret) {
			fwnode_handle_put(node);
			return ret;
		}
	}

	if (config->has_lines)
		return stp_dt_add_lines(dev, config);

	if (!config->leds) {
		config->nr_leds = config->nr_outputs;
		config->has_levels = max_brightness > 1;
		bitmap_set(config->led_outputs, 0, config->nr_outputs);
		memset(config->max_brightness, max_brightness, config->nr_outputs);
	}
	return 0;
}
