// SPDX-License-Identifier: GPL-2.0
/* Reads how a chain is wired, from its own node. Every refusal names the node and says why. */

#include <linux/gpio/consumer.h>
#include <linux/log2.h>
#include <linux/of.h>

#include "config.h"

#define STP_MAX_CHIPS		256
#define STP_MAX_EXTRA_BITS	256
#define STP_DEFAULT_BLANKING_NS	5000
#define STP_MAX_BLANKING_NS	100000
#define STP_MAX_REXT_OHMS	1000000
/* Providers seldom stack deeper, and the limit ends the search in a loop elsewhere. */
#define STP_DT_LOOP_DEPTH	4

/* The property may also have its deprecated name, without the "s". */
static bool stp_dt_has_gpio(struct fwnode_handle *node, const char *name)
{
	char singular[32];

	strscpy(singular, name, min(sizeof(singular), strlen(name)));
	return fwnode_property_present(node, name) || fwnode_property_present(node, singular);
}

/* This leaves @value alone if the property is absent. */
int stp_dt_read_range(const struct stp_config *config, struct fwnode_handle *node, const char *name,
		      u32 min, u32 max, u32 *value)
{
	if (!fwnode_property_present(node, name))
		return 0;
	if (fwnode_property_count_u32(node, name) != 1 ||
	    fwnode_property_read_u32(node, name, value))
		return stp_dt_error(config, node, "%s must be one number", name);
	if (*value < min || *value > max)
		return stp_dt_error(config, node, "%s is %u, not %u to %u", name, *value, min, max);
	return 0;
}

/* Returns the property that sizes a reference, "" if it has no cells, or NULL for no reference. */
const char *stp_dt_cells_name(const char *property)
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

/* Whether any GPIO or PWM in a property comes from somewhere below @ancestor. */
static bool stp_dt_provider_is_below(struct fwnode_handle *node, const char *property,
				     struct fwnode_handle *ancestor)
{
	const char *cells = stp_dt_cells_name(property);
	struct fwnode_reference_args ref;
	struct fwnode_handle *up = NULL;
	unsigned int i = 0;

	while (!up && !fwnode_property_get_reference_args(node, property, cells, 0, i++, &ref)) {
		up = ref.fwnode;
		do {
			up = fwnode_get_next_parent(up);
		} while (up && up != ancestor);
		fwnode_handle_put(up);
	}
	return up;
}

/* Returns the property of @node that leads to @target, or NULL. */
static const char *stp_dt_find_path(struct device_node *node, struct device_node *target,
				    unsigned int depth)
{
	struct of_phandle_iterator each;
	struct property *property;
	const char *cells;
	int ret;

	for_each_property_of_node(node, property) {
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

static int stp_dt_read_length(struct stp_config *config)
{
	struct fwnode_handle *node = dev_fwnode(config->dev);
	const char *name = fwnode_property_present(node, "st,chips") ? "st,chips" :
								       "#daisy-chained-devices";
	int ret;

	config->nr_chips = 1;
	ret = stp_dt_read_range(config, node, name, 1, STP_MAX_CHIPS, &config->nr_chips);
	config->nr_outputs = config->nr_chips * config->part->outputs;
	config->nr_cells = config->nr_outputs;
	config->nr_bits = config->nr_outputs;
	return ret;
}

static int stp_dt_check_gpio_bus(const struct stp_config *config)
{
	static const char * const needed[] = { "latch-gpios", "clk-gpios", "sdi-gpios" };
	struct fwnode_handle *node = dev_fwnode(config->dev);
	unsigned int i;

	if (config->sdo_loopback)
		return stp_dt_refuse(config, "st,sdo-loopback is for SPI, use sdo-gpios");

	for (i = 0; i < ARRAY_SIZE(needed); i++)
		if (!stp_dt_has_gpio(node, needed[i]))
			return stp_dt_refuse(config, "%s is missing", needed[i]);
	return 0;
}

/* This goes by the tree, as the other devices may not have been added yet. */
static bool stp_dt_bus_is_shared(struct fwnode_handle *controller)
{
	struct fwnode_handle *node;
	unsigned int devices = 0;

	fwnode_for_each_available_child_node(controller, node)
		devices += fwnode_property_present(node, "reg");

	/* A multiplexer is itself a device on a bus. */
	return devices > 1 ||
	       fwnode_property_match_string(controller, "compatible", "spi-mux") >= 0;
}

/* A provider on the same bus would wait for it while the driver has it claimed. */
static int stp_dt_read_spi_bus(struct stp_config *config)
{
	static const char * const pins[] = {
		"latch-gpios", "clk-gpios", "sdi-gpios", "sdo-gpios", "row-gpios"
	};
	struct fwnode_handle *node = dev_fwnode(config->dev);
	struct fwnode_handle *controller = fwnode_get_parent(node);
	unsigned int i;
	int ret = 0;

	config->cs_high = fwnode_property_present(node, "spi-cs-high");
	config->shared_bus = stp_dt_bus_is_shared(controller);
	/* The PWM cannot be stopped for other devices' clocks, so it must never run. */
	config->soft_dimmer = config->shared_bus && stp_samples_pwm(config);
	config->oe_behind_bus = stp_dt_provider_is_below(node, "enable-gpios", controller) ||
				stp_dt_provider_is_below(node, "pwms", controller);

	for (i = 0; !ret && i < ARRAY_SIZE(pins); i++)
		if (stp_dt_provider_is_below(node, pins[i], controller))
			ret = stp_dt_refuse(config, "%s cannot be on an expander on this bus",
					    pins[i]);

	fwnode_handle_put(controller);
	if (!ret && config->shared_bus && !IS_ENABLED(CONFIG_LEDS_STP_SHARED_BUS))
		return stp_dt_refuse(config, "a shared bus needs CONFIG_LEDS_STP_SHARED_BUS");
	return ret;
}

static int stp_dt_read_pins(struct stp_config *config)
{
	struct fwnode_handle *node = dev_fwnode(config->dev);

	config->has_latch_gpio = stp_dt_has_gpio(node, "latch-gpios");
	config->has_clock_gpios = stp_dt_has_gpio(node, "clk-gpios") &&
				  stp_dt_has_gpio(node, "sdi-gpios");
	config->has_sdo_gpio = stp_dt_has_gpio(node, "sdo-gpios");
	config->sdo_loopback = fwnode_property_present(node, "st,sdo-loopback");
	config->has_oe_gpio = stp_dt_has_gpio(node, "enable-gpios");
	config->has_pwm = fwnode_property_present(node, "pwms");
	config->pwm_active_low = fwnode_property_present(node, "st,pwm-active-low");

	if (config->has_pwm && config->has_oe_gpio)
		return stp_dt_refuse(config, "enable-gpios and pwms exclude each other");
	if (config->pwm_active_low && !config->has_pwm)
		return stp_dt_refuse(config, "st,pwm-active-low needs pwms");

	if (config->on_spi)
		return stp_dt_read_spi_bus(config);
	return stp_dt_check_gpio_bus(config);
}

static void stp_dt_read_power(struct fwnode_handle *node, struct stp_config *config)
{
	struct fwnode_handle *vdd = fwnode_find_reference(node, "vdd-supply", 0);

	if (!IS_ERR(vdd)) {
		config->vdd_switches = !fwnode_property_present(vdd, "regulator-always-on");
		fwnode_handle_put(vdd);
	}

	config->has_pin_states = IS_ENABLED(CONFIG_PINCTRL) &&
				 fwnode_property_present(node, "pinctrl-names");
	config->has_sleep_state = IS_ENABLED(CONFIG_PM) && config->has_pin_states &&
				  fwnode_property_match_string(node, "pinctrl-names", "sleep") >= 0;
}

static int stp_dt_read_lines(struct stp_config *config)
{
	struct fwnode_handle *node = dev_fwnode(config->dev);
	struct device_node *own = dev_of_node(config->dev);
	const char *loop;
	u32 cells = 0;

	config->has_lines = fwnode_property_present(node, "gpio-controller");
	if (!config->has_lines)
		return 0;

	if (!IS_ENABLED(CONFIG_GPIOLIB))
		return stp_dt_refuse(config, "gpio-controller needs CONFIG_GPIOLIB");
	if (fwnode_property_read_u32(node, "#gpio-cells", &cells) || cells != 2)
		return stp_dt_refuse(config, "gpio-controller needs #gpio-cells = <2>");

	/* The two would each wait for the other to probe. */
	loop = own ? stp_dt_find_path(own, own, STP_DT_LOOP_DEPTH) : NULL;
	if (loop)
		return stp_dt_refuse(config, "%s depends on one of the chain's own lines", loop);
	return 0;
}

static int stp_dt_read_extra_bits(struct stp_config *config)
{
	u32 bits[2];

	if (!device_property_present(config->dev, "st,extra-bits"))
		return 0;
	if (device_property_count_u32(config->dev, "st,extra-bits") != 2 ||
	    device_property_read_u32_array(config->dev, "st,extra-bits", bits, 2) ||
	    (bits[0] | bits[1]) % BITS_PER_BYTE || max(bits[0], bits[1]) > STP_MAX_EXTRA_BITS)
		return stp_dt_refuse(config,
				     "st,extra-bits must be two numbers, in whole bytes up to %u",
				     STP_MAX_EXTRA_BITS);

	config->bits_before = bits[0];
	config->nr_bits += bits[0] + bits[1];
	return 0;
}

static int stp_dt_read_row_outputs(struct stp_config *config)
{
	unsigned int i, j, count = config->nr_row_lines;
	u32 numbers[STP_MAX_ROWS], n;

	config->row_bits = devm_kcalloc(config->dev, count, sizeof(*config->row_bits), GFP_KERNEL);
	if (!config->row_bits)
		return -ENOMEM;

	device_property_read_u32_array(config->dev, "st,row-outputs", numbers, count);
	for (i = 0; i < count; i++) {
		n = numbers[i];
		if (n >= config->nr_bits)
			return stp_dt_refuse(config,
					     "st,row-outputs names %u, which is past the chain", n);
		for (j = 0; j < i; j++)
			if (numbers[j] == n)
				return stp_dt_refuse(config, "st,row-outputs names %u twice", n);

		/* The bits before chip 0 are numbered after the outputs, but lie before them. */
		config->rows_on_outputs |= n < config->nr_outputs;
		if (n < config->nr_outputs)
			n += config->bits_before;
		else if (n < config->nr_outputs + config->bits_before)
			n -= config->nr_outputs;
		config->row_bits[i] = n;
	}
	return 0;
}

/* The GPIO core would only call the line busy. The last cell of a reference has its flags. */
static int stp_dt_check_row_gpios(const struct stp_config *config)
{
	struct fwnode_handle *node = dev_fwnode(config->dev);
	struct fwnode_reference_args line, other;
	unsigned int i, j;
	bool twice = false;

	for (i = 0; i < config->nr_row_lines; i++) {
		if (fwnode_property_get_reference_args(node, "row-gpios", "#gpio-cells", 0, i,
						       &line))
			continue;
		for (j = 0; j < i; j++) {
			if (fwnode_property_get_reference_args(node, "row-gpios", "#gpio-cells", 0,
							       j, &other))
				continue;
			twice |= line.fwnode == other.fwnode &&
				 !memcmp(line.args, other.args,
					 (max(line.nargs, 2U) - 1) * sizeof(*line.args));
			fwnode_handle_put(other.fwnode);
		}
		fwnode_handle_put(line.fwnode);
	}
	return twice ? stp_dt_refuse(config, "row-gpios names a line twice") : 0;
}

static int stp_dt_count_rows(struct stp_config *config, bool on_gpios)
{
	const char *name = on_gpios ? "row-gpios" : "st,row-outputs";
	struct fwnode_handle *node = dev_fwnode(config->dev);
	int nr_lines = on_gpios ? gpiod_count(config->dev, "row") :
				  fwnode_property_count_u32(node, name);
	u32 nr_rows = max(nr_lines, 0);
	int ret;

	config->rows_decoded = fwnode_property_present(node, "st,decoded-rows");
	ret = stp_dt_read_range(config, node, "st,decoded-rows", 2, STP_MAX_ROWS, &nr_rows);
	if (ret)
		return ret;

	if (nr_rows < 2 || nr_lines > STP_MAX_ROWS)
		return stp_dt_refuse(config, "%s gives %d rows, not 2 to %u", name,
				     max(nr_lines, 0), STP_MAX_ROWS);
	if (config->rows_decoded && nr_lines < order_base_2(nr_rows))
		return stp_dt_refuse(config,
				     "st,decoded-rows is %u, but %s has only %d address lines",
				     nr_rows, name, max(nr_lines, 0));
	if (nr_rows * config->nr_outputs > STP_MAX_CELLS)
		return stp_dt_refuse(config,
				     "%s gives %u rows of %u outputs, which is more than %u LEDs",
				     config->rows_decoded ? "st,decoded-rows" : name, nr_rows,
				     config->nr_outputs, STP_MAX_CELLS);

	config->nr_row_lines = nr_lines;
	config->nr_rows = nr_rows;
	config->nr_cells = nr_rows * config->nr_outputs;
	return 0;
}

static int stp_dt_read_rows(struct stp_config *config)
{
	static const char * const for_rows[] = {
		"st,decoded-rows", "st,extra-bits", "st,row-blanking-ns"
	};
	struct fwnode_handle *node = dev_fwnode(config->dev);
	bool in_chain = fwnode_property_present(node, "st,row-outputs");
	bool on_gpios = stp_dt_has_gpio(node, "row-gpios");
	unsigned int i;
	int ret;

	config->rows_inverted = fwnode_property_present(node, "st,row-outputs-inverted");
	if (config->rows_inverted && !in_chain)
		return stp_dt_refuse(config, "st,row-outputs-inverted needs st,row-outputs");

	if (!in_chain && !on_gpios) {
		for (i = 0; i < ARRAY_SIZE(for_rows); i++)
			if (fwnode_property_present(node, for_rows[i]))
				return stp_dt_refuse(config, "%s needs row-gpios or st,row-outputs",
						     for_rows[i]);
		return 0;
	}

	if (!IS_ENABLED(CONFIG_LEDS_STP_LEVELS))
		return stp_dt_refuse(config, "rows need CONFIG_LEDS_STP_LEVELS");
	if (in_chain && on_gpios)
		return stp_dt_refuse(config, "row-gpios and st,row-outputs exclude each other");
	if (config->has_lines)
		return stp_dt_refuse(config, "gpio-controller cannot be used with rows");

	config->blanking_ns = STP_DEFAULT_BLANKING_NS;
	ret = stp_dt_read_range(config, node, "st,row-blanking-ns", 0, STP_MAX_BLANKING_NS,
				&config->blanking_ns);
	if (ret)
		return ret;

	ret = stp_dt_read_extra_bits(config);
	if (ret)
		return ret;

	ret = stp_dt_count_rows(config, on_gpios);
	if (ret)
		return ret;

	return on_gpios ? stp_dt_check_row_gpios(config) : stp_dt_read_row_outputs(config);
}

static int stp_dt_read_outputs(struct stp_config *config)
{
	const struct stp_part *part = config->part;
	struct fwnode_handle *node = dev_fwnode(config->dev);
	u32 ohms = 0;
	int ret;

	config->outputs_inverted = fwnode_property_present(node, "st,outputs-inverted");
	if (config->outputs_inverted && part->rext)
		return stp_dt_refuse(config,
				     "st,outputs-inverted cannot apply to the %s's current sinks",
				     part->name);

	ret = stp_dt_read_range(config, node, "st,rext-ohms", 1, STP_MAX_REXT_OHMS, &ohms);
	if (ret || !ohms)
		return ret;
	if (!part->rext)
		return stp_dt_refuse(config, "st,rext-ohms cannot apply, as the %s has no R-EXT",
				     part->name);

	config->microamp = stp_part_microamp(part, ohms);
	return 0;
}

int stp_dt_read(struct stp_config *config, struct device *dev, bool on_spi)
{
	int ret;

	config->dev = dev;
	config->on_spi = on_spi;
	config->part = device_get_match_data(dev);
	if (!config->part)
		return dev_err_probe(dev, -ENODEV, "no compatible names the part\n");

	ret = stp_dt_read_length(config);
	if (ret)
		return ret;

	ret = stp_dt_read_lines(config);
	if (ret)
		return ret;

	ret = stp_dt_read_pins(config);
	if (ret)
		return ret;

	ret = stp_dt_read_rows(config);
	if (ret)
		return ret;

	stp_dt_read_power(dev_fwnode(config->dev), config);
	return stp_dt_read_outputs(config);
}

static void stp_dt_warn_of_current(const struct stp_config *config)
{
	const struct stp_part *part = config->part;
	unsigned int i, nr_leds = config->nr_leds;
	const struct stp_led_config *led;

	if (config->microamp < part->min_microamp || config->microamp > part->max_microamp)
		dev_warn(config->dev, "st,rext-ohms gives %u uA, outside the %s's %u to %u uA\n",
			 config->microamp, part->name, part->min_microamp, part->max_microamp);

	for (i = 0; i < nr_leds + config->nr_areas; i++) {
		led = i < nr_leds ? &config->leds[i] : &config->areas[i - nr_leds].led;
		if (config->microamp > led->max_microamp)
			dev_warn(config->dev,
				 "%pfw: st,rext-ohms gives %u uA, above led-max-microamp %u\n",
				 led->node, config->microamp, led->max_microamp);
	}
}

/* Logs what is allowed but unlikely to end well. It waits until probe cannot be deferred. */
void stp_dt_warn(const struct stp_config *config)
{
	static const char * const ignored[] = { "spi-cpol", "spi-cpha", "spi-lsb-first" };
	struct device *dev = config->dev;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ignored); i++)
		if (device_property_present(dev, ignored[i]))
			dev_warn(dev, "%s is ignored, as the chips need SPI mode 0, MSB first\n",
				 ignored[i]);

	if (config->nr_rows && config->wants_retention)
		dev_warn(dev, "retain-state, panic-indicator and default-state \"keep\" have no effect with rows\n");

	if (config->microamp)
		stp_dt_warn_of_current(config);
}
