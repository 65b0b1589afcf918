// SPDX-License-Identifier: GPL-2.0
/* Reads what a chain's cells are for, from its child nodes: LEDs, areas and GPIO lines. */

#include <dt-bindings/gpio/gpio.h>
#include <linux/of.h>
#include <linux/sort.h>

#include "config.h"

#define STP_MAX_BRIGHTNESS	255
#define STP_DEFAULT_DIMMER_MAX	255
#define STP_MAX_DIMMER		65535

/* Matches "@kind" and "@kind-suffix". A node with a reg is an LED, whatever its name. */
static bool stp_dt_is_named(struct fwnode_handle *node, const char *kind)
{
	const char *name = fwnode_get_name(node);
	size_t len = str_has_prefix(name, kind);

	return len && (!name[len] || (name[len] == '-' && !fwnode_property_present(node, "reg")));
}

static bool stp_dt_is_dimmer(struct fwnode_handle *node)
{
	return stp_dt_is_named(node, "dimmer");
}

static bool stp_dt_is_multicolor(struct fwnode_handle *node)
{
	return strstarts(fwnode_get_name(node), "multi-led");
}

static bool stp_dt_is_matrix(struct fwnode_handle *node)
{
	return stp_dt_is_named(node, "matrix");
}

static bool stp_dt_is_area(struct fwnode_handle *node)
{
	return !fwnode_property_present(node, "reg") &&
	       (stp_dt_is_named(node, "display") || stp_dt_is_matrix(node));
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

static bool stp_dt_switches_row(const struct stp_config *config, unsigned int cell)
{
	unsigned int i;

	for (i = 0; config->rows_on_outputs && i < config->nr_row_lines; i++)
		if (config->row_bits[i] == config->bits_before + cell % config->nr_outputs)
			return true;
	return false;
}

/* Reads a flag that asks for light while the driver does not run, which a panel cannot give. */
static bool stp_dt_retains(struct stp_config *config, struct fwnode_handle *node, const char *name)
{
	bool wanted = fwnode_property_present(node, name);

	config->wants_retention |= wanted;
	return wanted && !config->nr_rows;
}

/* Reads the LED class's common properties. The brightness goes up to @full, or at @most. */
static int stp_dt_read_common(struct stp_config *config, struct fwnode_handle *node,
			      struct stp_led_config *led, u32 full, u32 most)
{
	enum led_default_state state = led_init_default_state_get(node);
	u32 color, on;
	int ret;

	led->node = fwnode_handle_get(node);
	if (state == LEDS_DEFSTATE_OFF && fwnode_property_present(node, "default-state") &&
	    fwnode_property_match_string(node, "default-state", "off"))
		return stp_dt_error(config, node, "default-state is not on, off or keep");
	if (fwnode_property_present(node, "active-low"))
		return stp_dt_error(config, node, "active-low cannot apply to %s",
				    config->part->rext ? "a current sink" :
							 "one LED, use st,outputs-inverted");

	ret = stp_dt_read_range(config, node, "color", 0, LED_COLOR_ID_MAX - 1, &color);
	if (ret)
		return ret;

	ret = stp_dt_read_range(config, node, "max-brightness", 1, most, &full);
	if (ret)
		return ret;

	on = full;
	ret = stp_dt_read_range(config, node, "default-brightness", 0, full, &on);
	led->default_state = state;
	led->max_brightness = full;
	led->default_brightness = on;
	led->has_phandle = is_of_node(node) && to_of_node(node)->phandle;
	config->has_phandles |= led->has_phandle;
	config->wants_retention |= state == LEDS_DEFSTATE_KEEP;
	config->wants_keep |= state == LEDS_DEFSTATE_KEEP && !config->nr_rows;
	return ret;
}

static int stp_dt_read_dimmer(struct stp_config *config, struct fwnode_handle *node)
{
	int ret;

	if (config->dimmer.node)
		return stp_dt_error(config, node, "a chain can have only one dimmer");
	if (!IS_ENABLED(CONFIG_LEDS_STP_LEVELS) && !config->has_pwm)
		return stp_dt_error(config, node, "without pwms, it needs CONFIG_LEDS_STP_LEVELS");

	ret = stp_dt_read_common(config, node, &config->dimmer, STP_DEFAULT_DIMMER_MAX,
				 STP_MAX_DIMMER);
	config->dimmer_max = config->dimmer.max_brightness;
	config->soft_dimmer |= !config->has_pwm;

	/* Unlike an LED, the dimmer is on unless its node says otherwise. */
	if (!fwnode_property_present(node, "default-state"))
		config->dimmer.default_state = LEDS_DEFSTATE_ON;
	return ret;
}

/* Returns the cell, or an error. */
static int stp_dt_read_reg(const struct stp_config *config, struct fwnode_handle *node)
{
	u32 cell;

	if (!fwnode_property_present(node, "reg"))
		return stp_dt_error(config, node, "reg is missing");

	return stp_dt_read_range(config, node, "reg", 0, config->nr_cells - 1, &cell) ?: cell;
}

static int stp_dt_claim_cell(struct stp_config *config, struct fwnode_handle *node,
			     const struct stp_led_config *led, const char *property,
			     unsigned int cell)
{
	if (stp_dt_switches_row(config, cell))
		return stp_dt_error(config, node, "output %u switches a row",
				    cell % config->nr_outputs);
	if (cell >= STP_MAX_LEDS && (!config->matrix || led != &config->matrix->led))
		return stp_dt_error(config, node, "%s %u: " STP_ONLY_PIXELS, property, cell);
	if (__test_and_set_bit(cell, config->fitted))
		return stp_dt_error(config, node, "%s %u is used twice", property, cell);

	__assign_bit(cell, config->led_cells, led->cell < config->nr_cells);
	config->max_brightness[cell] = led->max_brightness;
	config->has_levels |= led->max_brightness > 1;
	__assign_bit(cell, config->retained_in_suspend,
		     stp_dt_retains(config, led->node, "retain-state-suspended"));
	__assign_bit(cell, config->retained_at_shutdown,
		     stp_dt_retains(config, led->node, "retain-state-shutdown"));
	return 0;
}

static int stp_dt_read_channel(struct stp_config *config, struct fwnode_handle *node,
			       struct stp_led_config *led)
{
	u32 color, rating, intensity = led->max_brightness;
	int cell = stp_dt_read_reg(config, node);
	int ret;

	if (cell < 0)
		return cell;
	if (led->nr_channels == LED_COLOR_ID_MAX)
		return stp_dt_error(config, led->node, "more than %u channels", LED_COLOR_ID_MAX);
	if (!fwnode_property_present(node, "color"))
		return stp_dt_error(config, node, "color is missing");

	ret = stp_dt_read_range(config, node, "color", 0, LED_COLOR_ID_MAX - 1, &color);
	if (ret)
		return ret;

	ret = stp_dt_read_range(config, node, "default-intensity", 0, intensity, &intensity);
	if (ret)
		return ret;

	if (!fwnode_property_read_u32(node, "led-max-microamp", &rating))
		led->max_microamp = min(led->max_microamp, rating);

	led->channels[led->nr_channels++] = (struct stp_channel) { cell, color, intensity };
	return stp_dt_claim_cell(config, node, led, "reg", cell);
}

static int stp_dt_compare_channels(const void *a, const void *b)
{
	const struct stp_channel *first = a, *second = b;

	return first->cell - second->cell;
}

static int stp_dt_read_channels(struct stp_config *config, struct stp_led_config *led)
{
	struct fwnode_handle *node;
	unsigned int i;
	int ret;

	led->channels =
		devm_kcalloc(config->dev, LED_COLOR_ID_MAX, sizeof(*led->channels), GFP_KERNEL);
	if (!led->channels)
		return -ENOMEM;

	fwnode_for_each_available_child_node(led->node, node) {
		ret = stp_dt_read_channel(config, node, led);
		if (ret) {
			fwnode_handle_put(node);
			return ret;
		}
	}

	/* Applying an overlay reverses its nodes, which must not reorder multi_intensity. */
	sort(led->channels, led->nr_channels, sizeof(*led->channels), stp_dt_compare_channels,
	     NULL);

	for (i = 0; i < led->nr_channels; i++)
		if (led->channels[i].cell == led->cell)
			return 0;
	return stp_dt_error(config, led->node, "reg %u matches none of its channels", led->cell);
}

/* Reads all of an LED's or an area's node but its cells. */
static int stp_dt_read_class(struct stp_config *config, struct fwnode_handle *node,
			     struct stp_led_config *led, u32 full)
{
	if (fwnode_property_read_u32(node, "led-max-microamp", &led->max_microamp))
		led->max_microamp = U32_MAX;
	led->panic_indicator = stp_dt_retains(config, node, "panic-indicator");

	return stp_dt_read_common(config, node, led, full, STP_MAX_BRIGHTNESS);
}

static int stp_dt_read_led(struct stp_config *config, struct fwnode_handle *node,
			   u32 max_brightness)
{
	struct stp_led_config *led = &config->leds[config->nr_leds++];
	int cell, ret;

	ret = stp_dt_read_class(config, node, led, max_brightness);
	if (ret)
		return ret;

	cell = stp_dt_read_reg(config, node);
	if (cell < 0)
		return cell;

	led->cell = cell;
	if (stp_dt_is_multicolor(node))
		return stp_dt_read_channels(config, led);
	return stp_dt_claim_cell(config, node, led, "reg", cell);
}

/* @what is the word for such a cell in an error. */
int stp_dt_add_to_area(struct stp_config *config, struct fwnode_handle *node,
		       struct stp_area_config *area, const char *what, u32 cell)
{
	if (cell >= config->nr_cells)
		return stp_dt_error(config, node, "%s %u is past the chain", what, cell);

	__set_bit(cell, area->cells);
	return stp_dt_claim_cell(config, node, &area->led, what, cell);
}

/* Reads all of an area but its cells. */
static int stp_dt_read_area(struct stp_config *config, struct fwnode_handle *node,
			    u32 max_brightness)
{
	struct stp_area_config *area = &config->areas[config->nr_areas++];
	struct stp_led_config *led = &area->led;
	int ret;

	if (!IS_ENABLED(CONFIG_LEDS_STP_TEXT))
		return stp_dt_error(config, node, "a display or matrix needs CONFIG_LEDS_STP_TEXT");
	if (stp_dt_is_matrix(node)) {
		if (config->matrix)
			return stp_dt_error(config, node, "a chain can have only one matrix");
		config->matrix = area;
	}

	led->cell = config->nr_cells + config->nr_areas;
	ret = stp_dt_read_class(config, node, led, max_brightness);
	if (ret)
		return ret;

	/* Unlike an LED it is on by default. It cannot keep what the boot loader showed. */
	if (fwnode_property_match_string(node, "default-state", "off"))
		led->default_state = LEDS_DEFSTATE_ON;

	if (fwnode_property_present(node, "st,default-message") &&
	    (fwnode_property_string_array_count(node, "st,default-message") != 1 ||
	     fwnode_property_read_string(node, "st,default-message", &area->default_message)))
		return stp_dt_error(config, node, "st,default-message must be one string");

	area->cells = devm_bitmap_zalloc(config->dev, config->nr_cells, GFP_KERNEL);
	return area->cells ? 0 : -ENOMEM;
}

/* The GPIO core applies a hog only after the first frame, which would drop its line. */
static int stp_dt_read_hog(struct stp_config *config, struct fwnode_handle *node)
{
	bool low = fwnode_property_present(node, "output-low");
	bool high = !low && fwnode_property_present(node, "output-high");
	struct device_node *hog = to_of_node(node);
	u32 line, flags = 0;
	unsigned int cell;

	if (fwnode_property_present(node, "input"))
		return stp_dt_error(config, node, "a line cannot be an input");

	for (cell = 0; !of_property_read_u32_index(hog, "gpios", cell, &line); cell += 2) {
		/* Some kernels only log a hog that fails, and go on without it. */
		if (line >= config->nr_cells || test_bit(line, config->fitted))
			return stp_dt_error(config, node,
					    "output %u has an LED, or is past the chain", line);

		of_property_read_u32_index(hog, "gpios", cell + 1, &flags);
		if (low || high)
			__assign_bit(line, config->initial_lines, high ^ (flags & GPIO_ACTIVE_LOW));
	}
	return 0;
}

static int stp_dt_read_initial_lines(struct stp_config *config)
{
	struct fwnode_handle *node = dev_fwnode(config->dev);
	unsigned int cell, line;
	u32 bits;

	if (device_property_present(config->dev, "lines-initial-states") &&
	    device_property_count_u32(config->dev, "lines-initial-states") < 1)
		return stp_dt_refuse(config, "lines-initial-states must be numbers");

	for (cell = 0;
	     !of_property_read_u32_index(to_of_node(node), "lines-initial-states", cell, &bits);
	     cell++) {
		for (; bits; bits &= bits - 1) {
			line = cell * 32 + __ffs(bits);
			if (line >= config->nr_cells)
				return stp_dt_refuse(config,
						     "lines-initial-states sets line %u, which is past the chain",
						     line);

			/* As in the file "outputs", a bit that is not a line's is ignored. */
			if (!test_bit(line, config->fitted))
				__set_bit(line, config->initial_lines);
		}
	}
	return 0;
}

int stp_dt_add_lines(struct stp_config *config)
{
	struct fwnode_handle *node;
	unsigned int cell;
	int ret;

	for_each_clear_bit(cell, config->fitted, config->nr_cells) {
		config->max_brightness[cell] = 1;
		__set_bit(cell, config->retained_in_suspend);
		__set_bit(cell, config->retained_at_shutdown);
	}

	ret = stp_dt_read_initial_lines(config);
	if (ret)
		return ret;

	device_for_each_child_node(config->dev, node) {
		ret = stp_dt_is_hog(node) ? stp_dt_read_hog(config, node) : 0;
		if (ret)
			break;
	}
	fwnode_handle_put(node);
	return ret;
}

static void stp_dt_put_nodes(void *data)
{
	struct stp_config *config = data;
	unsigned int i;

	for (i = 0; i < config->nr_leds; i++)
		fwnode_handle_put(config->leds[i].node);
	for (i = 0; i < config->nr_areas; i++)
		fwnode_handle_put(config->areas[i].led.node);
	fwnode_handle_put(config->dimmer.node);
	kvfree(config->leds);
}

/* A chain is @bare if no node says what its cells are for. */
static int stp_dt_alloc(struct stp_config *config, bool *bare)
{
	unsigned int words = BITS_TO_LONGS(config->nr_cells), count = 0, areas = 0;
	struct fwnode_handle *node;
	struct device_node *child;
	unsigned long *bitmaps;

	bitmaps = devm_kzalloc(config->dev, 5 * words * sizeof(*bitmaps) + config->nr_cells,
			       GFP_KERNEL);
	if (!bitmaps)
		return -ENOMEM;

	config->led_cells = bitmaps;
	config->retained_in_suspend = bitmaps + words;
	config->retained_at_shutdown = bitmaps + 2 * words;
	config->initial_lines = bitmaps + 3 * words;
	config->fitted = bitmaps + 4 * words;
	config->max_brightness = (u8 *)(bitmaps + 5 * words);

	device_for_each_child_node(config->dev, node) {
		count += stp_dt_is_led(node);
		areas += stp_dt_is_area(node);
	}
	config->areas = devm_kcalloc(config->dev, areas, sizeof(*config->areas), GFP_KERNEL);
	if (!config->areas)
		return -ENOMEM;

	/* Disabled nodes count here, or disabling the last one would bring out every cell. */
	*bare = !count && !areas && !config->has_lines;
	for_each_child_of_node(dev_of_node(config->dev), child) {
		node = of_fwnode_handle(child);
		*bare &= !stp_dt_is_led(node) && !stp_dt_is_area(node);
	}
	config->leds = kvcalloc(count, sizeof(*config->leds), GFP_KERNEL);
	return config->leds ? devm_add_action_or_reset(config->dev, stp_dt_put_nodes, config) :
			      -ENOMEM;
}

static void stp_dt_fit_every_cell(struct stp_config *config, u8 max_brightness)
{
	unsigned int cell;

	for (cell = 0; cell < config->nr_cells; cell++) {
		if (stp_dt_switches_row(config, cell))
			continue;

		config->max_brightness[cell] = max_brightness;
		__set_bit(cell, config->led_cells);
		__set_bit(cell, config->fitted);
	}
	config->has_levels = max_brightness > 1;
}

int stp_dt_read_leds(struct stp_config *config)
{
	struct fwnode_handle *node;
	u32 max_brightness = 1;
	bool bare;
	int ret;

	config->dimmer_max = STP_DEFAULT_DIMMER_MAX;
	config->dimmer = (struct stp_led_config) {
		.cell = config->nr_cells,
		.max_brightness = STP_DEFAULT_DIMMER_MAX,
		.default_brightness = STP_DEFAULT_DIMMER_MAX,
		.default_state = LEDS_DEFSTATE_ON,
	};

	ret = stp_dt_alloc(config, &bare);
	if (ret)
		return ret;

	ret = stp_dt_read_range(config, dev_fwnode(config->dev), "max-brightness", 1,
				STP_MAX_BRIGHTNESS, &max_brightness);
	if (ret)
		return ret;

	device_for_each_child_node(config->dev, node) {
		if (stp_dt_is_dimmer(node))
			ret = stp_dt_read_dimmer(config, node);
		else if (stp_dt_is_area(node))
			ret = stp_dt_read_area(config, node, max_brightness);
		else if (stp_dt_is_led(node))
			ret = stp_dt_read_led(config, node, max_brightness);
		if (ret) {
			fwnode_handle_put(node);
			return ret;
		}
	}

	if (bare && config->nr_cells > STP_MAX_LEDS)
		return stp_dt_refuse(config, "it has %u LEDs, but " STP_ONLY_PIXELS,
				     config->nr_cells);
	if (bare)
		stp_dt_fit_every_cell(config, max_brightness);
	return 0;
}

/* The LEDs that have no nodes can be thousands, so they wait until probe cannot be deferred. */
int stp_dt_add_default_leds(struct stp_config *config)
{
	unsigned int cell, count = bitmap_weight(config->led_cells, config->nr_cells);

	if (config->nr_leds || !count)
		return 0;

	config->leds = kvcalloc(count, sizeof(*config->leds), GFP_KERNEL);
	if (!config->leds)
		return -ENOMEM;

	for_each_set_bit(cell, config->led_cells, config->nr_cells)
		config->leds[config->nr_leds++] = (struct stp_led_config) {
			.max_microamp = U32_MAX,
			.cell = cell,
			.max_brightness = config->max_brightness[cell],
			.default_state = LEDS_DEFSTATE_OFF,
		};
	return 0;
}
