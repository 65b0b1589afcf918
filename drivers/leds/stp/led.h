/* SPDX-License-Identifier: GPL-2.0 */
/* One LED, between the LED core and its chain. */
#ifndef LEDS_STP_LED_H
#define LEDS_STP_LED_H

#include <linux/led-class-multicolor.h>

#include "chain.h"

/**
 * struct stp_led - one LED
 * @mc: the LED core's view of it; a plain LED has no colors
 * @chain: its chain
 * @output: its output, or the reg of a multicolor LED
 * @blinking: the state blinks its outputs; protected by the state's lock
 * @registered: the LED core has it
 */
struct stp_led {
	struct led_classdev_mc mc;
	struct stp_chain *chain;
	u16 output;
	bool blinking;
	bool registered;
};

/**
 * stp_led_init() - set up an LED, and apply its default
 * @led: the result, all zeros
 * @chain: its chain
 * @config: its description
 * @kept: the outputs that the boot loader left lit, or NULL if unknown
 *
 * Context: Probe, before the first frame.
 * Return: 0 or an error.
 */
int stp_led_init(struct stp_led *led, struct stp_chain *chain, const struct stp_led_config *config,
		 const unsigned long *kept);

/**
 * stp_led_register() - hand an LED to the LED core
 * @led: the LED
 * @node: its node, or NULL
 * @groups: further files for its directory, or NULL
 *
 * Context: Sleeps.
 * Return: 0, or an error that has been logged.
 */
int stp_led_register(struct stp_led *led, struct fwnode_handle *node,
		     const struct attribute_group **groups);

/* Takes an LED back from the LED core, if that has it. This sleeps. */
void stp_led_unregister(struct stp_led *led);

/**
 * stp_led_assign() - set an LED as if its brightness had been written, but keep its trigger
 * @led: the LED, which is left alone if another driver has taken it
 * @named: bitmap of the outputs to set, or NULL for all; the others keep their light
 * @mask: if not NULL, the bitmap of those that go to full, with the others off
 * @levels: otherwise their levels, by output; these are clamped
 *
 * Context: The state's lock is held.
 */
void stp_led_assign(struct stp_led *led, const unsigned long *named, const unsigned long *mask,
		    const u8 *levels);

/**
 * stp_led_try_toggle() - set the LED core's brightness to off or full, if nothing else is needed
 * @led: a plain LED that the state does not blink
 * @on: which of the two
 *
 * Context: The state's lock is held.
 * Return: true if the caller is to change the output, or false if the LED
 * needs stp_led_assign().
 */
static inline bool stp_led_try_toggle(struct stp_led *led, bool on)
{
	struct led_classdev *cdev = &led->mc.led_cdev;

	if (led_sysfs_is_disabled(cdev) || (on && test_bit(LED_BLINK_SW, &cdev->work_flags)))
		return false;

	cdev->brightness = on ? cdev->max_brightness : LED_OFF;
	return true;
}

/* Whether any output of an LED is in a bitmap. This suits any context. */
bool stp_led_is_in(const struct stp_led *led, const unsigned long *outputs);

/* Wakes those who poll() a file of an LED, if it is registered. This must not race with unbind. */
void stp_led_notify(struct stp_led *led, const char *file);

/* Finds the LED behind a device of the LED class. */
static inline struct stp_led *stp_led_from_dev(struct device *dev)
{
	return container_of(dev_get_drvdata(dev), struct stp_led, mc.led_cdev);
}

/**
 * stp_cdev_naming() - tell the LED core how to name a class device
 * @dev: the chain's device
 * @node: its node, or NULL
 * @fallback: what follows the device's name, if the node gives no name
 *
 * Return: the argument for registering it.
 */
struct led_init_data stp_cdev_naming(struct device *dev, struct fwnode_handle *node,
				     const char *fallback);

/**
 * stp_cdev_close() - refuse further writes to a class device that is about to go
 * @cdev: its &struct led_classdev
 *
 * The LED core would take a new trigger while it unregisters, and leave that running.
 *
 * Context: Sleeps.
 */
void stp_cdev_close(void *cdev);

#endif
