/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the chain is wanted to show. The front ends write it, and the worker
 * takes snapshots of it. Nothing here sleeps, so all of it suits any context.
 *
 * A level runs from 0 to the output's max_brightness. An output is "partial" if
 * its level is neither of the two.
 */
#ifndef LEDS_STP_STATE_H
#define LEDS_STP_STATE_H

#include <linux/ktime.h>

struct device;
struct stp_config;
struct stp_state;

/**
 * struct stp_snapshot - the state at one moment, in the taker's own buffers
 * @lit: bitmap of the outputs that are on at all
 * @partial: bitmap of those that are partial, or NULL if the taker cannot show that
 * @levels: by output, valid for those in @partial
 * @has_partial: @partial is not empty; if false, it has not been filled in
 * @dimmer: the duty of OE
 */
struct stp_snapshot {
	unsigned long *lit;
	unsigned long *partial;
	u8 *levels;
	bool has_partial;
	unsigned int dimmer;
};

/**
 * stp_state_create() - make a state with all outputs off, until unbind
 * @dev: the chain's device
 * @config: its description
 *
 * Context: Probe.
 * Return: the state, or NULL without memory.
 */
struct stp_state *stp_state_create(struct device *dev, const struct stp_config *config);

/**
 * stp_state_lock() - begin a change, or a look at several outputs
 * @state: the state
 *
 * Return: the interrupt flags, for stp_state_unlock().
 */
unsigned long stp_state_lock(struct stp_state *state);

/**
 * stp_state_unlock() - end it; all that was set goes into the same frame
 * @state: the state
 * @flags: from stp_state_lock()
 *
 * Return: true if the worker has to be kicked.
 */
bool stp_state_unlock(struct stp_state *state, unsigned long flags);

/* Ends a change that is not to wait for more. The caller always flushes or kicks the worker. */
void stp_state_unlock_urgent(struct stp_state *state, unsigned long flags);

/* The calls from here on need the lock. */

/* Sets one output's level. If it blinks, that is the level of its time on. */
void stp_state_set(struct stp_state *state, unsigned int output, u8 level);

/* Returns one output's level, as it was set. */
u8 stp_state_get(const struct stp_state *state, unsigned int output);

/* Returns one output's level, or 0 if it is blinking and in its time off. */
u8 stp_state_get_shown(const struct stp_state *state, unsigned int output);

/**
 * stp_state_get_word() - read BITS_PER_LONG outputs at once
 * @state: the state
 * @word: the index of the word in a bitmap of outputs
 * @irregular: set to those outputs that are partial or blinking
 *
 * Return: the outputs whose level is above 0.
 */
unsigned long stp_state_get_word(const struct stp_state *state, unsigned int word,
				 unsigned long *irregular);

/* Takes the outputs in @which, of which none is irregular, from off to full or back. */
void stp_state_toggle_word(struct stp_state *state, unsigned int word, unsigned long which);

/* Sets the duty of OE. */
void stp_state_set_dimmer(struct stp_state *state, unsigned int dimmer);

/**
 * stp_state_start_blink() - let an output blink, or change its times
 * @state: the state
 * @output: the output
 * @on_ms: the time on, above 0
 * @off_ms: the time off, above 0
 *
 * Return: 0, or -ENOMEM with the output steady.
 */
int stp_state_start_blink(struct stp_state *state, unsigned int output, u32 on_ms, u32 off_ms);

/* Makes an output steady at its level. */
void stp_state_stop_blink(struct stp_state *state, unsigned int output);

/* Keeps a blinking output dark until its next time on, or takes that back. */
void stp_state_skip_blink(struct stp_state *state, unsigned int output, bool skip);

/* Fills in a bitmap of the outputs for which stp_state_get_shown() is above 0. */
void stp_state_get_lit(const struct stp_state *state, unsigned long *lit);

/* The rest do not. They are the worker's, and take the lock themselves if need be. */

/**
 * stp_state_poll() - bring blinking up to the present, and decide whether to send
 * @state: the state
 * @now: the time
 * @frame_ns: how long sending takes
 *
 * Return: @now to take a snapshot, or else when to ask again, which may be KTIME_MAX.
 */
ktime_t stp_state_poll(struct stp_state *state, ktime_t now, s64 frame_ns);

/* Whether anything has changed since the last snapshot. */
bool stp_state_has_changed(const struct stp_state *state);

/* Whether any output blinks. */
bool stp_state_is_blinking(const struct stp_state *state);

/* Whether a snapshot would have a partial output. */
bool stp_state_has_partial(struct stp_state *state);

/**
 * stp_state_take() - copy the state, and count its changes as sent
 * @state: the state
 * @snapshot: the result
 * @steady: show blinking outputs as on, whatever their phase
 */
void stp_state_take(struct stp_state *state, struct stp_snapshot *snapshot, bool steady);

/**
 * stp_state_set_in_panic() - set an output without the lock
 * @state: the state
 * @output: the output
 * @lit: whether it is to be on
 *
 * Context: After a panic, with interrupts off.
 * Return: the frame to show.
 */
const unsigned long *stp_state_set_in_panic(struct stp_state *state, unsigned int output, bool lit);

#endif
