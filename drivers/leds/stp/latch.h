/* SPDX-License-Identifier: GPL-2.0 */
/*
 * LE on a GPIO. The caller serializes all calls, and they sleep unless the pin
 * is atomic. Those that return an int give 0 or the GPIO's error.
 */
#ifndef LEDS_STP_LATCH_H
#define LEDS_STP_LATCH_H

#include <linux/completion.h>
#include <linux/hrtimer.h>

#include "bus.h"
#include "parts.h"
#include "pin.h"

/**
 * struct stp_latch - the pin, and a timer that can pulse it
 * @pin: LE, which rests low
 * @part: the chips, for their times
 * @may_be_high: a write failed, so the pin has to be lowered before any clock
 * @timer: armed only while stp_latch_pulse_at() waits for it
 * @pulsed: completed by @timer
 * @pulsed_at: when @timer pulsed
 * @error: what came of that pulse
 */
struct stp_latch {
	struct stp_pin pin;
	const struct stp_part *part;
	bool may_be_high;
	struct hrtimer timer;
	struct completion pulsed;
	ktime_t pulsed_at;
	int error;
};

/**
 * stp_latch_init() - take a pin until unbind, without touching it
 * @latch: the result
 * @dev: the chain's device
 * @pin: LE
 * @part: the chips
 *
 * Context: Probe.
 * Return: 0 or an error.
 */
int stp_latch_init(struct stp_latch *latch, struct device *dev, struct stp_pin pin,
		   const struct stp_part *part);

/**
 * stp_latch_set() - move LE, with the delays that the chips need around it
 * @latch: the latch
 * @high: the level
 *
 * Return: 0 or an error.
 */
int stp_latch_set(struct stp_latch *latch, bool high);

/**
 * stp_latch_pulse() - latch now
 * @latch: the latch
 *
 * Return: 0 or an error.
 */
int stp_latch_pulse(struct stp_latch *latch);

/**
 * stp_latch_pulse_at() - latch a frame that has just been shifted in
 * @latch: the latch
 * @timing: as for &stp_bus_ops.send, whose started_at the caller has set
 *
 * Only an atomic pin waits for the time asked. Any other is pulsed at once.
 *
 * Context: Sleeps.
 * Return: 0 or an error.
 */
int stp_latch_pulse_at(struct stp_latch *latch, struct stp_timing *timing);

/**
 * stp_latch_prepare() - make sure that LE is low, before a frame is shifted in
 * @latch: the latch
 *
 * Return: 0 or an error.
 */
static inline int stp_latch_prepare(struct stp_latch *latch)
{
	return latch->may_be_high ? stp_latch_set(latch, false) : 0;
}

static inline const struct stp_pin *stp_latch_pin(const struct stp_latch *latch)
{
	return &latch->pin;
}

#endif
