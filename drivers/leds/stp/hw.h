/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The chips as a whole. This layer knows in which order supplies, frames and OE
 * have to move so that nobody sees what the chips hold after power-up or a scan.
 *
 * A frame is a bitmap with bit N for output N, and a duty is as in oe.h.
 *
 * The caller serializes all calls, and they sleep, unless they say otherwise.
 * Those that return an int give 0, or the error of the bus, OE or a supply.
 */
#ifndef LEDS_STP_HW_H
#define LEDS_STP_HW_H

#include <linux/ktime.h>

struct device;
struct seq_file;
struct stp_bus;
struct stp_config;
struct stp_hw;
struct stp_scan;

/**
 * struct stp_handover - what the boot loader left lit
 * @lit: the outputs, or NULL if they are unknown; good until the first frame
 * @duty: the duty of OE, or 0 if the chain was not taken over
 */
struct stp_handover {
	const unsigned long *lit;
	unsigned int duty;
};

/**
 * stp_hw_create() - claim all but the bus, until unbind
 * @dev: the chain's device
 * @config: its description
 * @bus: its bus
 *
 * Context: Probe. No pin moves.
 * Return: the handle, or a logged error as a pointer.
 */
struct stp_hw *stp_hw_create(struct device *dev, const struct stp_config *config,
			     struct stp_bus *bus);

/**
 * stp_hw_start() - take the pins, switch VDD on, and look at the chain
 * @hw: the chips, which are switched off again at unbind
 * @handover: the result
 *
 * Context: Probe.
 * Return: 0, or an error that has been logged.
 */
int stp_hw_start(struct stp_hw *hw, struct stp_handover *handover);

/**
 * stp_hw_time_frame() - measure how long a frame takes
 * @hw: the chips, before stp_hw_power_up()
 * @frame: a frame that may be seen
 *
 * Return: the time in ns, or an error.
 */
s64 stp_hw_time_frame(struct stp_hw *hw, const unsigned long *frame);

/**
 * stp_hw_fit_period() - keep a PWM on OE from beating with the levels
 * @hw: the chips
 * @unit_ns: the time of which every slot is a multiple
 *
 * Return: 0, or an error if the PWM refuses.
 */
int stp_hw_fit_period(struct stp_hw *hw, unsigned int unit_ns);

/**
 * stp_hw_report() - log what the wiring cannot do
 * @hw: the chips
 *
 * Context: Probe, once it can no longer be deferred.
 */
void stp_hw_report(struct stp_hw *hw);

/**
 * stp_hw_power_up() - switch the supplies on, around a first frame
 * @hw: the chips
 * @frame: the frame
 * @duty: the duty
 *
 * Context: Takes the regulator core's locks.
 * Return: 0 or an error. Even then, stp_hw_is_powered() may be true.
 */
int stp_hw_power_up(struct stp_hw *hw, const unsigned long *frame, unsigned int duty);

/**
 * stp_hw_commit() - show a frame at a duty, unless it shows already
 * @hw: the chips, which are powered
 * @frame: the frame
 * @duty: the duty
 * @latch_at: when to latch if the bus can wait, or 0 for at once, and afterwards
 *	when it did; or NULL to latch at once and leave the frame untimed
 *
 * Return: 0 or an error. After an error, see stp_hw_dim().
 */
int stp_hw_commit(struct stp_hw *hw, const unsigned long *frame, unsigned int duty,
		  ktime_t *latch_at);

/**
 * stp_hw_dim() - set the duty of whatever frame shows, while no new one gets through
 * @hw: the chips
 * @duty: the duty
 */
void stp_hw_dim(struct stp_hw *hw, unsigned int duty);

/**
 * stp_hw_due() - see whether the last frame has left work to do on OE
 * @hw: the chips
 *
 * Return: when to call stp_hw_tick(), or KTIME_MAX.
 */
ktime_t stp_hw_due(struct stp_hw *hw);

/**
 * stp_hw_tick() - do that work
 * @hw: the chips
 *
 * Return: 0 or an error.
 */
int stp_hw_tick(struct stp_hw *hw);

/**
 * stp_hw_scan() - look for faulty LEDs, and leave the chain dark
 * @hw: the chips, which are powered and can scan
 * @scan: the outcome
 */
void stp_hw_scan(struct stp_hw *hw, struct stp_scan *scan);

/**
 * stp_hw_leave() - leave a last frame, or switch off if it would be dark
 * @hw: the chips
 * @frame: the frame
 * @duty: the duty
 * @final: the driver is going, so the frame has to outlast the unbind
 *
 * Context: Takes the regulator core's locks.
 */
void stp_hw_leave(struct stp_hw *hw, const unsigned long *frame, unsigned int duty, bool final);

/**
 * stp_hw_abandon() - keep the pins and supplies of a lit chain for good
 * @hw: the chips, after a final stp_hw_leave()
 *
 * Some SPI controllers unbind their devices as they shut down.
 *
 * Context: System shutdown.
 */
void stp_hw_abandon(struct stp_hw *hw);

/**
 * stp_hw_commit_in_panic() - show a frame, if that can be done without sleeping
 * @hw: the chips, in whatever state
 * @frame: the frame
 *
 * Context: After a panic, with interrupts off.
 */
void stp_hw_commit_in_panic(struct stp_hw *hw, const unsigned long *frame);

/**
 * stp_hw_show() - print the counters
 * @hw: the chips
 * @file: the file in debugfs
 */
void stp_hw_show(struct stp_hw *hw, struct seq_file *file);

/* Makes the next frame go out even if it is the same as the last. */
void stp_hw_invalidate(struct stp_hw *hw);

/* Whether the latches are known to hold @frame. */
bool stp_hw_is_latched(const struct stp_hw *hw, const unsigned long *frame);

/* Whether both supplies are switched on. */
bool stp_hw_is_powered(const struct stp_hw *hw);

/* The time for which timed frames have kept the bus busy, in all. */
u64 stp_hw_busy_ns(const struct stp_hw *hw);

/* What follows is constant after stp_hw_start(), and may be asked in any context. */
bool stp_hw_can_scan(const struct stp_hw *hw);
bool stp_hw_latches_on_time(const struct stp_hw *hw);
bool stp_hw_works_in_panic(const struct stp_hw *hw);

#endif
