/* SPDX-License-Identifier: GPL-2.0 */
/* A bus worked a few clocks at a time, to read SDO and to send keys. */
#ifndef LEDS_STP_STEPPER_H
#define LEDS_STP_STEPPER_H

#include <linux/types.h>

struct stp_pin;
struct stp_stepper;

/**
 * struct stp_stepper_ops - the operations of a stepper
 * @begin: Optional. Takes the bus, and lowers LE. The others work only between
 *	this and @end.
 * @end: Optional. Puts LE at rest, and gives the bus back.
 * @set_le: Moves LE.
 * @clock: Gives up to three clocks with SDI at one level. A count of 0 only
 *	gets the pins ready, so that the next call is quick.
 * @exchange: Shifts bytes in, and replaces each bit with SDO as it was before
 *	that bit's clock.
 * @sample_late: Optional. Tells the stepper that its controller was found to
 *	sample SDO after the clock, so that @exchange can make up for it.
 *
 * The caller serializes them, and they sleep. Those that return an int give 0
 * or an error. The error is -EBUSY if another device's clocks may have reached
 * the chain.
 */
struct stp_stepper_ops {
	int (*begin)(struct stp_stepper *stepper);
	void (*end)(struct stp_stepper *stepper);
	int (*set_le)(struct stp_stepper *stepper, bool high);
	int (*clock)(struct stp_stepper *stepper, bool sdi, unsigned int count);
	int (*exchange)(struct stp_stepper *stepper, u8 *bytes, unsigned int len);
	void (*sample_late)(struct stp_stepper *stepper);
};

/**
 * struct stp_stepper - a stepper as the layers above see it, constant after probe
 * @ops: its operations
 * @clock_lacks: NULL if its clock operation works, or else what that would need
 * @atomic_clock: once the pins are ready, that operation does not sleep
 */
struct stp_stepper {
	const struct stp_stepper_ops *ops;
	const char *clock_lacks;
	bool atomic_clock;
};

/**
 * stp_stepper_exchange_on_pin() - the exchange operation for SDO on a GPIO
 * @stepper: makes the clocks
 * @sdo: the GPIO
 * @delay_ns: how long SDO takes to settle after a clock
 * @bytes: what to send, and then what came back
 * @len: their number
 *
 * Context: As for the operations.
 * Return: 0 or an error.
 */
int stp_stepper_exchange_on_pin(struct stp_stepper *stepper, const struct stp_pin *sdo,
				unsigned int delay_ns, u8 *bytes, unsigned int len);

#endif
