// SPDX-License-Identifier: GPL-2.0
#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/spinlock.h>

#include "batch.h"
#include "blink.h"
#include "config.h"
#include "state.h"

/* Those of the state itself, and the two that it lends to blink.c. */
#define STP_STATE_BITMAPS	4

/**
 * struct stp_state - what is wanted
 * @lock: protects all that is not constant
 * @nr_outputs: the chain's length
 * @max_brightness: by output, from the description
 * @lit: bitmap of the outputs whose level is above 0
 * @partial: bitmap of those whose level is also below their maximum
 * @levels: by output, valid for those in @partial
 * @dimmer: the duty of OE
 * @blink: the outputs that blink
 * @batch: the changes since the last snapshot
 * @changed: the holder of @lock has changed something
 * @storage: what the pointers above point into
 */
struct stp_state {
	spinlock_t lock; /* See above. */
	unsigned int nr_outputs;
	const u8 *max_brightness;
	unsigned long *lit;
	unsigned long *partial;
	u8 *levels;
	unsigned int dimmer;
	struct stp_blink blink;
	struct stp_batch batch;
	bool changed;
	unsigned long storage[];
};

unsigned long stp_state_lock(struct stp_state *state) __acquires(&state->lock)
{
	unsigned long flags;

	spin_lock_irqsave(&state->lock, flags);
	return flags;
}

bool stp_state_unlock(struct stp_state *state, unsigned long flags) __releases(&state->lock)
{
	bool kick = state->changed && stp_batch_add(&state->batch, ktime_get());

	state->changed = false;
	spin_unlock_irqrestore(&state->lock, flags);
	return kick;
}

void stp_state_unlock_urgent(struct stp_state *state, unsigned long flags)
	__releases(&state->lock)
{
	if (state->changed)
		stp_batch_add_urgent(&state->batch);

	state->changed = false;
	spin_unlock_irqrestore(&state->lock, flags);
}

u8 stp_state_get(const struct stp_state *state, unsigned int output)
{
	lockdep_assert_held(&state->lock);

	if (test_bit(output, state->partial))
		return state->levels[output];
	return test_bit(output, state->lit) ? state->max_brightness[output] : 0;
}

u8 stp_state_get_shown(const struct stp_state *state, unsigned int output)
{
	return test_bit(output, stp_blink_dark(&state->blink)) ? 0 : stp_state_get(state, output);
}

void stp_state_set(struct stp_state *state, unsigned int output, u8 level)
{
	if (level == stp_state_get(state, output))
		return;

	state->levels[output] = level;
	__assign_bit(output, state->lit, level);
	__assign_bit(output, state->partial, level && level < state->max_brightness[output]);
	state->changed = true;
}

unsigned long stp_state_get_word(const struct stp_state *state, unsigned int word,
				 unsigned long *irregular)
{
	lockdep_assert_held(&state->lock);

	*irregular = state->partial[word] | stp_blink_members(&state->blink)[word];
	return state->lit[word];
}

void stp_state_toggle_word(struct stp_state *state, unsigned int word, unsigned long which)
{
	state->lit[word] ^= which;
	state->changed |= !!which;
}

void stp_state_set_dimmer(struct stp_state *state, unsigned int dimmer)
{
	lockdep_assert_held(&state->lock);

	state->changed |= dimmer != state->dimmer;
	state->dimmer = dimmer;
}

int stp_state_start_blink(struct stp_state *state, unsigned int output, u32 on_ms, u32 off_ms)
{
	stp_state_stop_blink(state, output);
	return stp_blink_join(&state->blink, output, on_ms, off_ms, ktime_get());
}

void stp_state_stop_blink(struct stp_state *state, unsigned int output)
{
	lockdep_assert_held(&state->lock);

	stp_blink_leave(&state->blink, output);
	state->changed = true;
}

void stp_state_skip_blink(struct stp_state *state, unsigned int output, bool skip)
{
	lockdep_assert_held(&state->lock);

	stp_blink_skip(&state->blink, output, skip);
	state->changed = true;
}

void stp_state_get_lit(const struct stp_state *state, unsigned long *lit)
{
	lockdep_assert_held(&state->lock);

	bitmap_andnot(lit, state->lit, stp_blink_dark(&state->blink), state->nr_outputs);
}

ktime_t stp_state_poll(struct stp_state *state, ktime_t now, s64 frame_ns)
{
	ktime_t edge = KTIME_MAX, send;
	unsigned long flags;

	if (!stp_state_is_blinking(state)) {
		if (!stp_state_has_changed(state))
			return KTIME_MAX;
		if (stp_batch_is_urgent(&state->batch))
			return now;
	}

	spin_lock_irqsave(&state->lock, flags);
	if (stp_state_is_blinking(state) && stp_blink_advance(&state->blink, now, &edge))
		stp_batch_add_urgent(&state->batch);
	send = stp_batch_due(&state->batch, now, frame_ns);
	spin_unlock_irqrestore(&state->lock, flags);

	return min(edge, send);
}

bool stp_state_has_changed(const struct stp_state *state)
{
	return stp_batch_is_waiting(&state->batch);
}

bool stp_state_is_blinking(const struct stp_state *state)
{
	return stp_blink_is_active(&state->blink);
}

bool stp_state_has_partial(struct stp_state *state)
{
	unsigned long flags;
	bool all_dark;

	spin_lock_irqsave(&state->lock, flags);
	all_dark = bitmap_subset(state->partial, stp_blink_dark(&state->blink), state->nr_outputs);
	spin_unlock_irqrestore(&state->lock, flags);

	return !all_dark;
}

void stp_state_take(struct stp_state *state, struct stp_snapshot *snapshot, bool steady)
{
	unsigned int nr_outputs = state->nr_outputs;
	unsigned long flags;

	spin_lock_irqsave(&state->lock, flags);
	stp_batch_sent(&state->batch);

	if (steady || !stp_state_is_blinking(state))
		bitmap_copy(snapshot->lit, state->lit, nr_outputs);
	else
		stp_state_get_lit(state, snapshot->lit);

	snapshot->dimmer = state->dimmer;
	snapshot->has_partial = snapshot->partial &&
				bitmap_and(snapshot->partial, state->partial, snapshot->lit,
					   nr_outputs);
	if (snapshot->has_partial)
		memcpy(snapshot->levels, state->levels, nr_outputs);
	spin_unlock_irqrestore(&state->lock, flags);
}

const unsigned long *stp_state_set_in_panic(struct stp_state *state, unsigned int output, bool lit)
{
	__assign_bit(output, state->lit, lit);
	return state->lit;
}

/* A retained LED is not turned off as it goes, so it may still be blinking. */
static void stp_state_free_groups(void *data)
{
	struct stp_state *state = data;
	unsigned int output;

	for_each_set_bit(output, stp_blink_members(&state->blink), state->nr_outputs)
		stp_blink_leave(&state->blink, output);
}

struct stp_state *stp_state_create(struct device *dev, const struct stp_config *config)
{
	unsigned int words = BITS_TO_LONGS(config->nr_outputs);
	struct stp_state *state;

	state = devm_kzalloc(dev, struct_size(state, storage, STP_STATE_BITMAPS * words) +
			     config->nr_outputs, GFP_KERNEL);
	if (!state)
		return NULL;

	spin_lock_init(&state->lock);
	state->nr_outputs = config->nr_outputs;
	state->max_brightness = config->max_brightness;
	state->dimmer = config->dimmer_max;
	state->lit = state->storage;
	stp_blink_init(&state->blink, config->nr_outputs, state->storage + words,
		       state->storage + 2 * words);
	state->partial = state->storage + 3 * words;
	state->levels = (u8 *)(state->storage + STP_STATE_BITMAPS * words);
	stp_batch_init(&state->batch, config->nr_leds);

	return devm_add_action(dev, stp_state_free_groups, state) ? NULL : state;
}
