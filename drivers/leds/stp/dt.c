// SPDX-License-Identifier: GPL-2.0
#include "dt.h"
#include "dt-children.h"
#include "dt-node.h"

#define STP_MAX_REXT_OHMS	1000000

static int stp_dt_read_length(struct device *dev, struct stp_config *config)
{
	struct fwnode_handle *node = dev_fwnode(dev);
	const char *name = fwnode_property_present(node, "st,chips") ? "st,chips" :
								       "#daisy-chained-devices";
	int ret;

	config->nr_chips = 1;
	ret = stp_dt_read_range(dev, node, name, 1, STP_MAX_CHIPS, &config->nr_chips);
	config->nr_outputs = config->nr_chips * config->part->outputs;
	return ret;
}

static int stp_dt_check_gpio_bus(struct device *dev, const struct stp_config *config)
{
	static const char * const needed[] = { "latch-gpios", "clk-gpios", "sdi-gpios" };
	struct fwnode_handle *node = dev_fwnode(dev);
	unsigned int i;

	if (config->sdo_loopback)
		return stp_dt_error(dev, node, "st,sdo-loopback is for SPI, use sdo-gpios");

	for (i = 0; i < ARRAY_SIZE(needed); i++)
		if (!stp_dt_has_gpio(node, needed[i]))
			return stp_dt_error(dev, node, "%s is missing", needed[i]);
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
static int stp_dt_read_spi_bus(struct device *dev, struct stp_config *config)
{
	static const char * const pins[] = { "latch-gpios", "clk-gpios", "sdi-gpios", "sdo-gpios" };
	struct fwnode_handle *node = dev_fwnode(dev);
	struct fwnode_handle *controller = fwnode_get_parent(node);
	unsigned int i;
	int ret = 0;

	config->cs_high = fwnode_property_present(node, "spi-cs-high");
	config->shared_bus = stp_dt_bus_is_shared(controller);
	config->oe_behind_bus = stp_dt_provider_is_below(node, "enable-gpios", controller) ||
				stp_dt_provider_is_below(node, "pwms", controller);

	for (i = 0; !ret && i < ARRAY_SIZE(pins); i++)
		if (stp_dt_provider_is_below(node, pins[i], controller))
			ret = stp_dt_error(dev, node, "%s cannot be behind the chain's own bus",
					   pins[i]);

	fwnode_handle_put(controller);
	return ret;
}

static int stp_dt_read_pins(struct device *dev, bool on_spi, struct stp_config *config)
{
	struct fwnode_handle *node = dev_fwnode(dev);

	config->has_latch_gpio = stp_dt_has_gpio(node, "latch-gpios");
	config->has_clock_gpios = stp_dt_has_gpio(node, "clk-gpios") &&
				  stp_dt_has_gpio(node, "sdi-gpios");
	config->has_sdo_gpio = stp_dt_has_gpio(node, "sdo-gpios");
	config->sdo_loopback = fwnode_property_present(node, "st,sdo-loopback");
	config->has_oe_gpio = stp_dt_has_gpio(node, "enable-gpios");
	config->has_pwm = fwnode_property_present(node, "pwms");
	config->pwm_active_low = fwnode_property_present(node, "st,pwm-active-low");

	if (config->has_pwm && config->has_oe_gpio)
		return stp_dt_error(dev, node, "enable-gpios and pwms exclude each other");
	if (config->pwm_active_low && !config->has_pwm)
		return stp_dt_error(dev, node, "st,pwm-active-low needs pwms");
	if (config->has_pwm && !IS_ENABLED(CONFIG_LEDS_STP_DIMMER))
		return stp_dt_error(dev, node, "pwms needs CONFIG_LEDS_STP_DIMMER");

	return on_spi ? stp_dt_read_spi_bus(dev, config) : stp_dt_check_gpio_bus(dev, config);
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

static int stp_dt_read_lines(struct device *dev, struct stp_config *config)
{
	struct fwnode_handle *node = dev_fwnode(dev);
	const char *loop;
	u32 cells = 0;

	config->has_lines = fwnode_property_present(node, "gpio-controller");
	if (!config->has_lines)
		return 0;

	if (!IS_ENABLED(CONFIG_LEDS_STP_LINES))
		return stp_dt_error(dev, node, "gpio-controller needs CONFIG_LEDS_STP_LINES");
	if (fwnode_property_read_u32(node, "#gpio-cells", &cells) || cells != 2)
		return stp_dt_error(dev, node, "gpio-controller needs #gpio-cells = <2>");

	/* The two would each wait for the other to probe. */
	loop = stp_dt_find_loop(node);
	if (loop)
		return stp_dt_error(dev, node, "%s depends on one of the chain's own lines", loop);
	return 0;
}

int stp_dt_read(struct device *dev, bool on_spi, struct stp_config *config)
{
	struct fwnode_handle *node = dev_fwnode(dev);
	u32 max_brightness = 1, ohms = 0;
	int ret;

	config->part = device_get_match_data(dev);
	if (!config->part)
		return dev_err_probe(dev, -ENODEV, "no compatible names the part\n");

	ret = stp_dt_read_length(dev, config);
	if (!ret)
		ret = stp_dt_read_lines(dev, config);
	if (!ret)
		ret = stp_dt_read_pins(dev, on_spi, config);
	if (!ret)
		ret = stp_dt_read_range(dev, node, "st,rext-ohms", 1, STP_MAX_REXT_OHMS, &ohms);
	if (!ret)
		ret = stp_dt_read_range(dev, node, "max-brightness", 1, STP_MAX_BRIGHTNESS,
					&max_brightness);
	if (ret)
		return ret;

	stp_dt_read_power(node, config);
	config->microamp = ohms ? stp_part_microamp(config->part, ohms) : 0;
	config->dimmer_max = STP_DEFAULT_DIMMER_MAX;
	config->dimmer_default = LEDS_DEFSTATE_ON;
	return stp_dt_read_children(dev, config, max_brightness);
}

static void stp_dt_warn_of_current(struct device *dev, const struct stp_config *config)
{
	const struct stp_part *part = config->part;
	struct stp_led_config led;
	unsigned int i;

	if (config->microamp < part->min_microamp || config->microamp > part->max_microamp)
		dev_warn(dev, "st,rext-ohms gives %u uA, outside the %s's %u to %u uA\n",
			 config->microamp, part->name, part->min_microamp, part->max_microamp);

	for (i = 0; i < config->nr_leds; i++) {
		led = stp_config_led(config, i);
		if (config->microamp > led.max_microamp)
			dev_warn(dev, "%pfw: st,rext-ohms gives %u uA, above led-max-microamp %u\n",
				 led.node, config->microamp, led.max_microamp);
	}
}

void stp_dt_warn(struct device *dev, const struct stp_config *config)
{
	static const char * const ignored[] = { "spi-cpol", "spi-cpha", "spi-lsb-first" };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ignored); i++)
		if (device_property_present(dev, ignored[i]))
			dev_warn(dev, "%s is ignored, as the chips take mode 0 and the highest bit first\n",
				 ignored[i]);

	if (config->shared_bus && config->has_pwm && config->part->detect_ns)
		dev_warn(dev, "while dimmed, the %s can take other devices' clocks for a key\n",
			 config->part->name);

	if (config->vdd_switches && config->has_pwm && !config->has_sleep_state)
		dev_warn(dev, "the PWM may drive OE high while vdd-supply is off, add a pinctrl state \"sleep\"\n");

	if (config->microamp)
		stp_dt_warn_of_current(dev, config);
}
