// SPDX-License-Identifier: GPL-2.0
/* Checks the chain's device-tree node, then reads its LEDs. */

#include <linux/of.h>
#include <linux/sort.h>
#include <linux/string.h>

#include "stp.h"

/* Leaves @value alone if the property is absent. */
static int stp_dt_read_range(struct stp_chain *chain, struct fwnode_handle *node,
			     const char *name, u32 min, u32 max, u32 *value)
{
	if (!fwnode_property_present(node, name))
		return 0;
	if (fwnode_property_count_u32(node, name) != 1 ||
	    fwnode_property_read_u32(node, name, value))
		return stp_dt_error(chain, node, "%s must be one number", name);
	if (*value < min || *value > max)
		return stp_dt_error(chain, node, "%s is %u, not %u to %u", name, *value, min, max);
	return 0;
}

static bool stp_dt_is_dimmer(struct fwnode_handle *node)
{
	return !strcmp(fwnode_get_name(node), "dimmer");
}

static bool stp_dt_is_multicolor(struct fwnode_handle *node)
{
	return strstarts(fwnode_get_name(node), "multi-led");
}

/* Some SPI controllers keep settings of their own in a child of the device. */
static bool stp_dt_is_led(struct fwnode_handle *node)
{
	return strstarts(fwnode_get_name(node), "led") || stp_dt_is_multicolor(node) ||
	       fwnode_property_present(node, "reg");
}

static int stp_dt_check_output(struct stp_chain *chain, struct fwnode_handle *node,
			       unsigned long *used, u32 *output)
{
	int ret;

	if (!fwnode_property_present(node, "reg"))
		return stp_dt_error(chain, node, "reg is missing");

	ret = stp_dt_read_range(chain, node, "reg", 0, chain->nr_outputs - 1, output);
	if (ret)
		return ret;

	if (used && __test_and_set_bit(*output, used))
		return stp_dt_error(chain, node, "reg %u is used twice", *output);
	return 0;
}

static int stp_dt_check_channels(struct stp_chain *chain, struct fwnode_handle *node,
				 unsigned long *used, u32 first)
{
	unsigned int count = 0;
	bool has_first = false;
	struct fwnode_handle *channel;
	u32 output, color;
	int ret;

	fwnode_for_each_available_child_node(node, channel) {
		ret = stp_dt_check_output(chain, channel, used, &output);
		if (!ret && !fwnode_property_present(channel, "color"))
			ret = stp_dt_error(chain, channel, "color is missing");
		if (!ret)
			ret = stp_dt_read_range(chain, channel, "color", 0, LED_COLOR_ID_MAX - 1,
						&color);
		if (ret) {
			fwnode_handle_put(channel);
			return ret;
		}
		has_first |= output == first;
		count++;
	}

	if (!has_first)
		return stp_dt_error(chain, node, "reg %u is none of its channels", first);
	if (count > LED_COLOR_ID_MAX)
		return stp_dt_error(chain, node, "more than %u channels", LED_COLOR_ID_MAX);
	return 0;
}

static int stp_dt_check_common(struct stp_chain *chain, struct fwnode_handle *node,
			       u32 least_max_brightness)
{
	enum led_default_state state = led_init_default_state_get(node);
	u32 value;

	if (state == LEDS_DEFSTATE_KEEP)
		chain->wants_keep = true;
	if (state == LEDS_DEFSTATE_OFF && fwnode_property_present(node, "default-state") &&
	    fwnode_property_match_string(node, "default-state", "off"))
		return stp_dt_error(chain, node, "default-state is not on, off or keep");
	if (fwnode_property_present(node, "active-low"))
		return stp_dt_error(chain, node, "active-low cannot apply to a current sink");

	return stp_dt_read_range(chain, node, "color", 0, LED_COLOR_ID_MAX - 1, &value) ?:
	       stp_dt_read_range(chain, node, "max-brightness", least_max_brightness,
				 STP_MAX_BRIGHTNESS, &value);
}

static int stp_dt_check_child(struct stp_chain *chain, struct fwnode_handle *node,
			      unsigned long *used)
{
	bool multicolor = stp_dt_is_multicolor(node);
	u32 output;
	int ret;

	if (stp_dt_is_dimmer(node)) {
		if (!device_property_present(chain->dev, "pwms"))
			return stp_dt_error(chain, node, "a dimmer needs pwms");
		return stp_dt_check_common(chain, node, STP_DUTY_FULL);
	}
	if (!stp_dt_is_led(node))
		return 0;

	chain->nr_leds++;
	ret = stp_dt_check_output(chain, node, multicolor ? NULL : used, &output);
	if (!ret && multicolor)
		ret = stp_dt_check_channels(chain, node, used, output);
	return ret ?: stp_dt_check_common(chain, node, 1);
}

static int stp_dt_check_children(struct stp_chain *chain)
{
	DECLARE_BITMAP(used, STP_MAX_OUTPUTS) = { };
	struct device_node *any;
	struct fwnode_handle *node;
	int ret;

	device_for_each_child_node(chain->dev, node) {
		ret = stp_dt_check_child(chain, node, used);
		if (ret) {
			fwnode_handle_put(node);
			return ret;
		}
	}

	/* Disabling the last LED node must not bring out every output instead. */
	chain->has_led_nodes = chain->nr_leds;
	for_each_child_of_node(dev_of_node(chain->dev), any)
		chain->has_led_nodes |= stp_dt_is_led(of_fwnode_handle(any));

	if (!chain->has_led_nodes)
		chain->nr_leds = chain->nr_outputs;
	return 0;
}

int stp_dt_check(struct stp_chain *chain)
{
	struct fwnode_handle *node = dev_fwnode(chain->dev);
	bool has_pwm = fwnode_property_present(node, "pwms");
	u32 max_brightness, ohms;
	int ret;

	chain->nr_chips = 1;
	ret = stp_dt_read_range(chain, node, "#daisy-chained-devices", 1, STP_MAX_CHIPS,
				&chain->nr_chips);
	if (!ret)
		ret = stp_dt_read_range(chain, node, "st,chips", 1, STP_MAX_CHIPS, &chain->nr_chips);
	if (ret)
		return ret;
	chain->nr_outputs = chain->nr_chips * chain->part->outputs;

	if (has_pwm && fwnode_property_present(node, "enable-gpios"))
		return stp_dt_error(chain, node, "enable-gpios and pwms exclude each other");
	if (!has_pwm && fwnode_property_present(node, "st,pwm-active-low"))
		return stp_dt_error(chain, node, "st,pwm-active-low needs pwms");

	return stp_dt_read_range(chain, node, "max-brightness", 1, STP_MAX_BRIGHTNESS,
				 &max_brightness) ?:
	       stp_dt_read_range(chain, node, "st,rext-ohms", 1, 1000000, &ohms) ?:
	       stp_dt_check_children(chain);
}

static void stp_dt_read_current(struct stp_chain *chain)
{
	const struct stp_part *part = chain->part;
	u32 ohms;

	if (device_property_read_u32(chain->dev, "st,rext-ohms", &ohms))
		return;

	chain->microamp = stp_part_microamp(part, ohms);
	if (chain->microamp < part->min_microamp || chain->microamp > part->max_microamp)
		dev_warn(chain->dev, "st,rext-ohms gives %u uA, outside the %s's %u to %u uA\n",
			 chain->microamp, part->name, part->min_microamp, part->max_microamp);
}

static void stp_dt_check_rating(struct stp_chain *chain, struct fwnode_handle *node)
{
	u32 rating;

	if (!fwnode_property_read_u32(node, "led-max-microamp", &rating) &&
	    chain->microamp > rating)
		dev_warn(chain->dev, "%pfw: st,rext-ohms gives %u uA, above led-max-microamp %u\n",
			 node, chain->microamp, rating);
}

static int stp_dt_compare_channels(const void *a, const void *b)
{
	const struct mc_subled *first = a, *second = b;

	return (int)first->channel - (int)second->channel;
}

static int stp_dt_read_channels(struct stp_led *led)
{
	struct fwnode_handle *node;
	struct mc_subled *channel;

	fwnode_for_each_available_child_node(led->node, node)
		led->mc.num_colors++;

	channel = devm_kcalloc(led->chain->dev, led->mc.num_colors, sizeof(*channel), GFP_KERNEL);
	if (!channel)
		return -ENOMEM;
	led->mc.subled_info = channel;

	fwnode_for_each_available_child_node(led->node, node) {
		fwnode_property_read_u32(node, "reg", &channel->channel);
		fwnode_property_read_u32(node, "color", &channel->color_index);
		channel->intensity = led->mc.led_cdev.max_brightness;
		stp_dt_check_rating(led->chain, node);
		channel++;
	}

	/* Applying an overlay reverses its nodes, which must not reorder multi_intensity. */
	sort(led->mc.subled_info, led->mc.num_colors, sizeof(*channel), stp_dt_compare_channels,
	     NULL);
	return 0;
}

static int stp_dt_read_led(struct stp_led *led, struct fwnode_handle *node)
{
	struct led_classdev *cdev = &led->mc.led_cdev;

	led->node = fwnode_handle_get(node);
	fwnode_property_read_u32(node, "reg", &led->output);
	fwnode_property_read_u32(node, "max-brightness", &cdev->max_brightness);
	stp_dt_check_rating(led->chain, node);

	if (fwnode_property_present(node, "panic-indicator")) {
		if (led->chain->wiring.atomic_frame)
			cdev->flags |= LED_PANIC_INDICATOR;
		else
			dev_warn(led->chain->dev,
				 "%pfw: panic-indicator needs a chain on GPIOs that do not sleep\n",
				 node);
	}

	return stp_dt_is_multicolor(node) ? stp_dt_read_channels(led) : 0;
}

static void stp_dt_claim_outputs(const struct stp_led *led)
{
	bool in_suspend = fwnode_property_present(led->node, "retain-state-suspended");
	bool at_shutdown = fwnode_property_present(led->node, "retain-state-shutdown");
	unsigned int max_brightness = led->mc.led_cdev.max_brightness;
	struct stp_chain *chain = led->chain;
	unsigned int i, output;

	chain->has_levels |= max_brightness > 1;
	chain->has_colors |= led->mc.num_colors;
	for (i = 0; i < stp_led_nr_outputs(led); i++) {
		output = stp_led_output(led, i);
		chain->max_brightness[output] = max_brightness;
		__set_bit(output, chain->populated);
		__assign_bit(output, chain->retained_in_suspend, in_suspend);
		__assign_bit(output, chain->retained_at_shutdown, at_shutdown);
	}
}

/* Trusts what stp_dt_check() has passed. */
int stp_dt_read_leds(struct stp_chain *chain)
{
	struct stp_led *led = chain->leds;
	struct fwnode_handle *node;
	u32 max_brightness = 1;
	unsigned int i;
	int ret;

	stp_dt_read_current(chain);

	device_property_read_u32(chain->dev, "max-brightness", &max_brightness);
	for (i = 0; i < chain->nr_leds; i++) {
		chain->leds[i].chain = chain;
		chain->leds[i].output = i;
		chain->leds[i].mc.led_cdev.max_brightness = max_brightness;
	}

	device_for_each_child_node(chain->dev, node) {
		if (stp_dt_is_dimmer(node) || !stp_dt_is_led(node))
			continue;
		ret = stp_dt_read_led(led++, node);
		if (ret) {
			fwnode_handle_put(node);
			return ret;
		}
	}

	for (i = 0; i < chain->nr_leds; i++)
		stp_dt_claim_outputs(&chain->leds[i]);
	return 0;
}
