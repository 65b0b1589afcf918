/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the device tree says of a chain. dt.c fills it in, after which it is
 * constant, and every layer may read it without a lock.
 */
#ifndef LEDS_STP_CONFIG_H
#define LEDS_STP_CONFIG_H

#include <linux/leds.h>

#include "parts.h"

#define STP_MAX_CHIPS		256
#define STP_MAX_OUTPUTS		(STP_MAX_CHIPS * 16)
#define STP_MAX_BRIGHTNESS	255
#define STP_DEFAULT_DIMMER_MAX	255
#define STP_MAX_DIMMER		65535

/**
 * struct stp_channel - one colour of a multicolor LED
 * @output: the output that drives it
 * @color: one of LED_COLOR_ID_*
 */
struct stp_channel {
	u16 output;
	u8 color;
};

/**
 * struct stp_led_config - one LED
 * @node: its node, or NULL if the chain has no LED nodes
 * @channels: its colours by rising output, or NULL for a plain LED
 * @max_microamp: the lowest current rating of it and its channels
 * @output: the node's reg
 * @nr_channels: entries in @channels
 * @max_brightness: the brightness at which it is always on
 * @default_state: an &enum led_default_state
 * @panic_indicator: it is to blink after a panic
 * @referenced: it has a phandle, so another driver may be waiting for it
 */
struct stp_led_config {
	struct fwnode_handle *node;
	struct stp_channel *channels;
	u32 max_microamp;
	u16 output;
	u8 nr_channels;
	u8 max_brightness;
	u8 default_state;
	bool panic_indicator;
	bool referenced;
};

/**
 * struct stp_config - a chain
 * @part: the type of all its chips
 * @nr_chips: its length in chips
 * @nr_outputs: its length in outputs
 * @microamp: the current of each output, or 0 if the tree has no R-EXT
 * @has_latch_gpio: LE is on a GPIO, not on the chip select
 * @has_clock_gpios: the tree names GPIOs for CLK and SDI
 * @has_sdo_gpio: the last SDO is on a GPIO
 * @sdo_loopback: the last SDO is on MISO
 * @cs_high: the chip select is active high
 * @shared_bus: other devices' clocks reach the chain
 * @has_oe_gpio: OE is on a GPIO
 * @has_pwm: OE is on a PWM
 * @pwm_active_low: the outputs are on in the inactive part of the PWM's period
 * @oe_behind_bus: OE comes from a device on the chain's own SPI bus
 * @vdd_switches: the chips' logic supply can go off
 * @has_pin_states: the node has pinctrl states
 * @has_sleep_state: one of them is "sleep", and the kernel can select it
 * @has_lines: outputs without an LED are GPIO lines
 * @has_levels: some LED has a max_brightness above 1
 * @wants_keep: some default-state is "keep"
 * @dimmer_node: the dimmer's node, or NULL
 * @dimmer_max: the duty at which OE is always on, also without a dimmer
 * @dimmer_default: the dimmer's default state
 * @nr_leds: LEDs, of which a multicolor LED is one
 * @leds: the LEDs that have nodes, or NULL; read it through stp_config_led()
 * @max_brightness: by output; 1 for a GPIO line, and 0 for an unused output
 * @led_outputs: bitmap of the outputs that have an LED
 * @retained_in_suspend: bitmap of the outputs that stay on in suspend
 * @retained_at_shutdown: bitmap of those that stay on at shutdown and unbind
 */
struct stp_config {
	const struct stp_part *part;
	unsigned int nr_chips;
	unsigned int nr_outputs;
	unsigned int microamp;

	bool has_latch_gpio;
	bool has_clock_gpios;
	bool has_sdo_gpio;
	bool sdo_loopback;
	bool cs_high;
	bool shared_bus;
	bool has_oe_gpio;
	bool has_pwm;
	bool pwm_active_low;
	bool oe_behind_bus;
	bool vdd_switches;
	bool has_pin_states;
	bool has_sleep_state;
	bool has_lines;
	bool has_levels;
	bool wants_keep;

	struct fwnode_handle *dimmer_node;
	unsigned int dimmer_max;
	enum led_default_state dimmer_default;

	unsigned int nr_leds;
	struct stp_led_config *leds;
	u8 *max_brightness;
	unsigned long *led_outputs;
	unsigned long *retained_in_suspend;
	unsigned long *retained_at_shutdown;
};

/**
 * stp_config_led() - describe an LED, whether or not it has a node
 * @config: the chain
 * @index: below @config->nr_leds
 *
 * Return: the description.
 */
static inline struct stp_led_config stp_config_led(const struct stp_config *config,
						   unsigned int index)
{
	if (config->leds)
		return config->leds[index];

	return (struct stp_led_config) {
		.max_microamp = U32_MAX,
		.output = index,
		.max_brightness = config->max_brightness[index],
		.default_state = LEDS_DEFSTATE_OFF,
	};
}

#endif
