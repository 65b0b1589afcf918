/* SPDX-License-Identifier: GPL-2.0 */
/* A GPIO that may be absent, and that may or may not sleep. */
#ifndef LEDS_STP_PIN_H
#define LEDS_STP_PIN_H

#include <linux/gpio/consumer.h>

#include "compat.h"

/**
 * struct stp_pin - one GPIO, absent while all zeros
 * @gpio: its descriptor
 * @can_sleep: its controller sleeps, as one behind I2C does
 */
struct stp_pin {
	struct gpio_desc *gpio;
	bool can_sleep;
};

/**
 * stp_pin_get() - request a GPIO until unbind, without changing its level
 * @pin: the result, which stays absent if the property is
 * @dev: the chain's device
 * @name: the property, without "-gpios"
 *
 * Context: Probe.
 * Return: 0, or an error that has been logged.
 */
int stp_pin_get(struct stp_pin *pin, struct device *dev, const char *name);

/**
 * stp_pin_wrap() - use a GPIO that the caller has got and will put
 * @gpio: the descriptor, or NULL
 *
 * Return: the pin.
 */
struct stp_pin stp_pin_wrap(struct gpio_desc *gpio);

/**
 * stp_pin_abandon() - keep a pin from stp_pin_get() requested for good
 * @pin: the pin, which may be absent
 * @dev: the chain's device
 *
 * Some controllers turn a freed GPIO into an input.
 *
 * Context: System shutdown.
 */
void stp_pin_abandon(const struct stp_pin *pin, struct device *dev);

/**
 * stp_pin_float() - make a pin an input, without a pull if the controller can do that
 * @pin: the pin, which exists
 *
 * Context: Sleeps.
 * Return: 0 or the GPIO's error.
 */
int stp_pin_float(const struct stp_pin *pin);

static inline bool stp_pin_exists(const struct stp_pin *pin)
{
	return pin->gpio;
}

static inline bool stp_pin_is_atomic(const struct stp_pin *pin)
{
	return pin->gpio && !pin->can_sleep;
}

static inline bool stp_pin_is_active_low(const struct stp_pin *pin)
{
	return pin->gpio && gpiod_is_active_low(pin->gpio);
}

/*
 * The rest are the GPIO calls of the same meaning. stp_pin_set() sleeps unless
 * the pin is atomic, and the others may always sleep. On an absent pin, each
 * does nothing and returns 0.
 */
static inline int stp_pin_set(const struct stp_pin *pin, bool value)
{
	if (pin->can_sleep)
		return gpiod_set_value_cansleep(pin->gpio, value);
	return gpiod_set_value(pin->gpio, value);
}

static inline int stp_pin_read(const struct stp_pin *pin)
{
	return gpiod_get_value_cansleep(pin->gpio);
}

static inline int stp_pin_make_output(const struct stp_pin *pin, bool value)
{
	return gpiod_direction_output(pin->gpio, value);
}

static inline int stp_pin_make_input(const struct stp_pin *pin)
{
	return gpiod_direction_input(pin->gpio);
}

#endif
