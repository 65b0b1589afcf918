/* SPDX-License-Identifier: GPL-2.0 */
/* A bus, which is whatever drives CLK, SDI and LE. */
#ifndef LEDS_STP_BUS_H
#define LEDS_STP_BUS_H

#include <linux/ktime.h>

struct device;
struct stp_bus;
struct stp_config;
struct stp_stepper;

/**
 * struct stp_timing - the times of one frame
 * @wanted: the caller wants the times; if not, all are 0 and the clock is not read
 * @latch_at: on the way down, when to latch, or 0 for at once; on the way back,
 *	when the frame was latched
 * @started_at: when the bus began to work on it
 * @sent_at: when that work ended, which does not include waiting to latch
 */
struct stp_timing {
	bool wanted;
	ktime_t latch_at;
	ktime_t started_at;
	ktime_t sent_at;
};

static inline ktime_t stp_timing_now(const struct stp_timing *timing)
{
	return timing->wanted ? ktime_get() : 0;
}

/**
 * struct stp_bus_ops - the operations of a bus, which the caller serializes
 * @start: Puts the pins at rest. No pin moves before this. It sleeps, and
 *	returns 0 or an error that it has logged.
 * @send: Shifts a frame in and latches it. It sleeps, and returns 0 or an error.
 *	After an error the latches are as they were, unless LE rests high.
 * @park: Optional. Lowers a pin that rests high, until the next frame. It sleeps.
 * @abandon: Keeps LE requested for good, at system shutdown.
 * @send_in_panic: Optional. Does as @send, but without sleeping, and whatever
 *	another CPU was in the middle of. Only for a bus that is atomic.
 */
struct stp_bus_ops {
	int (*start)(struct stp_bus *bus);
	int (*send)(struct stp_bus *bus, const unsigned long *frame, struct stp_timing *timing);
	void (*park)(struct stp_bus *bus);
	void (*abandon)(struct stp_bus *bus);
	void (*send_in_panic)(struct stp_bus *bus, const unsigned long *frame);
};

/**
 * struct stp_bus - a bus as the layers above see it, constant after its creation
 * @ops: its operations
 * @stepper: single clocks and read-back, or NULL if SDO cannot be read
 * @stepper_lacks: if there is no stepper, what the wiring would need for one
 * @atomic: its pins never sleep
 * @latches_on_time: it can shift a frame early, and latch at the time asked
 */
struct stp_bus {
	const struct stp_bus_ops *ops;
	struct stp_stepper *stepper;
	const char *stepper_lacks;
	bool atomic;
	bool latches_on_time;
};

/**
 * stp_gpio_bus_create() - claim the GPIOs of a chain until unbind
 * @dev: the chain's device
 * @config: its description
 *
 * Context: Probe. No pin moves.
 * Return: the bus, or an error pointer. The error has been logged.
 */
struct stp_bus *stp_gpio_bus_create(struct device *dev, const struct stp_config *config);

/**
 * stp_spi_bus_create() - check that an SPI controller can drive a chain
 * @dev: the chain's device, which is an SPI device
 * @config: its description
 *
 * Context: Probe. No pin moves.
 * Return: the bus, or an error pointer. The error has been logged.
 */
struct stp_bus *stp_spi_bus_create(struct device *dev, const struct stp_config *config);

#endif
