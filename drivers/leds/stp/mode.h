/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Normal mode and detection mode, and the keys that switch between them.
 *
 * A key is five clocks. The datasheets forbid the same key twice in a row, so
 * this keeps track of the mode through every failure. The caller has begun the
 * stepper and serializes all calls, and they sleep. Those that return an int
 * give 0 or the error of the bus or of OE.
 */
#ifndef LEDS_STP_MODE_H
#define LEDS_STP_MODE_H

#include "oe.h"
#include "readback.h"

/**
 * enum stp_key_progress - what a failure has left of a key
 * @STP_KEY_NONE: nothing
 * @STP_KEY_PARTIAL: some clocks, which further clocks could turn into a key
 * @STP_KEY_LAST_CLOCK: four clocks, and perhaps the fifth
 */
enum stp_key_progress {
	STP_KEY_NONE,
	STP_KEY_PARTIAL,
	STP_KEY_LAST_CLOCK,
};

/**
 * struct stp_mode - the mode of the chips
 * @stepper: the bus
 * @readback: whole passes on it
 * @oe: OE
 * @detect_ns: the time that the chips take to test their outputs
 * @detecting: they are in detection mode
 * @in_doubt: @detecting may be wrong, and SDO has to tell
 * @key: what is left of the last key
 */
struct stp_mode {
	struct stp_stepper *stepper;
	struct stp_readback *readback;
	struct stp_oe *oe;
	unsigned int detect_ns;
	bool detecting;
	bool in_doubt;
	enum stp_key_progress key;
};

static inline void stp_mode_init(struct stp_mode *mode, struct stp_stepper *stepper,
				 struct stp_readback *readback, struct stp_oe *oe,
				 unsigned int detect_ns)
{
	*mode = (struct stp_mode) { stepper, readback, oe, detect_ns };
}

/**
 * stp_mode_toggle() - send the enter key or the resume key, whichever is due
 * @mode: the mode; both keys light what is latched, so that should be zeros
 *
 * Return: 0 or an error.
 */
int stp_mode_toggle(struct stp_mode *mode);

/**
 * stp_mode_test() - light what is latched, for three clocks
 * @mode: the mode
 *
 * In detection mode this loads the result into the shift register.
 *
 * Return: 0 or an error.
 */
int stp_mode_test(struct stp_mode *mode);

/**
 * stp_mode_test_loaded() - see whether a test loaded a result, or only shifted
 * @mode: the mode, after a test with zeros latched and then a flush
 *
 * Return: true if it loaded one, as it does in detection mode.
 */
bool stp_mode_test_loaded(const struct stp_mode *mode);

/**
 * stp_mode_restore() - get to normal mode from wherever the chips are
 * @mode: the mode
 * @error: what came of the steps before this call, or 0
 *
 * Return: 0 or an error.
 */
int stp_mode_restore(struct stp_mode *mode, int error);

/**
 * stp_mode_find_out() - ask SDO which mode the chips are in
 * @mode: the mode
 *
 * This leaves OE off, and zeros latched.
 *
 * Return: 0 or an error.
 */
int stp_mode_find_out(struct stp_mode *mode);

/* Takes the chips to be in normal mode, as they are after a loss of power. */
static inline void stp_mode_reset(struct stp_mode *mode)
{
	mode->detecting = false;
	mode->in_doubt = false;
	mode->key = STP_KEY_NONE;
}

static inline bool stp_mode_is_detecting(const struct stp_mode *mode)
{
	return mode->detecting;
}

/* Whether frames may be sent. */
static inline bool stp_mode_is_normal(const struct stp_mode *mode)
{
	return !mode->detecting && !mode->in_doubt && mode->key == STP_KEY_NONE;
}

#endif
