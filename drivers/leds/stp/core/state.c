// SPDX-License-Identifier: GPL-2.0
/* What the chain is wanted to show. The class layer writes it, and the worker takes snapshots. */

#include <linux/bitmap.h>

#include "core.h"

u8 stp_state_get(const struct stp_state *state, unsigned int output)
{
	lockdep_assert_held(&state->lock);

	if (test_bit(output, state->partial))
		return state->levels[output];
	return test_bit(output, state->lit) ? state->max_brightness[output] : 0;
}

/* A blinking output keeps its level in its time off, but shows none. */
u8 stp_state_get_shown(const struct stp_state *state, unsigned int output)
{
	return test_bit(output, state->blink.dark) ? 0 : stp_state_get(state, output);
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

/* Ends a change that may wait for others, and returns whether the worker needs a kick. */
bool stp_state_end_change(struct stp_state *state)
{
	if (!state->changed)
		return false;

	state->changed = false;
	return stp_batch_add(&state->batch, ktime_get());
}

/* Brings blinking up to the present. Returns @now to take a snapshot, or when to ask again. */
ktime_t stp_state_poll(struct stp_state *state, ktime_t now, s64 frame_ns)
{
	ktime_t edge, send;
	unsigned long flags;

	if (list_empty(&state->blink.groups)) {
		if (!READ_ONCE(state->batch.waiting))
			return KTIME_MAX;
		if (READ_ONCE(state->batch.urgent))
			return now;
	}

	spin_lock_irqsave(&state->lock, flags);
	if (stp_blink_advance(&state->blink, now, &edge))
		stp_batch_add_urgent(&state->batch);
	send = stp_batch_due(&state->batch, now, frame_ns);
	spin_unlock_irqrestore(&state->lock, flags);

	return min(edge, send);
}

bool stp_state_has_partial(struct stp_chain *chain)
{
	struct stp_state *state = chain->state;
	unsigned long flags;
	bool all_dark;

	spin_lock_irqsave(&state->lock, flags);
	all_dark = bitmap_subset(state->partial, state->blink.dark, chain->config.nr_cells);
	spin_unlock_irqrestore(&state->lock, flags);

	return !all_dark;
}

/* Counts all changes as sent. If @steady, blinking outputs are on whatever their phase. */
void stp_state_take(struct stp_chain *chain, struct stp_snapshot *snapshot, bool steady)
{
	unsigned int count = chain->config.nr_cells;
	struct stp_state *state = chain->state;
	unsigned long flags;

	spin_lock_irqsave(&state->lock, flags);
	stp_batch_sent(&state->batch);

	snapshot->duty = state->duty;
	if (steady || list_empty(&state->blink.groups)) {
		bitmap_copy(snapshot->lit, state->lit, count);
	} else {
		bitmap_andnot(snapshot->lit, state->lit, state->blink.dark, count);
		if (test_bit(count, state->blink.dark))
			snapshot->duty = 0;
	}

	snapshot->has_partial = snapshot->partial &&
				bitmap_and(snapshot->partial, state->partial, snapshot->lit, count);
	if (snapshot->has_partial)
		memcpy(snapshot->levels, state->levels, count);
	spin_unlock_irqrestore(&state->lock, flags);
}

/* A retained LED is not turned off as it goes, so it may still be blinking. */
static void stp_state_free_groups(void *data)
{
	struct stp_blink *blink = data;
	unsigned int output;

	for_each_set_bit(output, blink->members, blink->nr_outputs)
		stp_blink_leave(blink, output);
}

int stp_state_init(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	unsigned int words = BITS_TO_LONGS(config->nr_cells + 1);
	struct stp_state *state;

	state = devm_kzalloc(chain->dev, struct_size(state, storage, 4 * words) + config->nr_cells,
			     GFP_KERNEL);
	if (!state)
		return -ENOMEM;

	chain->state = state;
	spin_lock_init(&state->lock);
	state->max_brightness = config->max_brightness;
	state->duty = config->dimmer_max;
	state->lit = state->storage;
	state->partial = state->storage + words;
	state->blink.members = state->storage + 2 * words;
	state->blink.dark = state->storage + 3 * words;
	state->levels = (u8 *)(state->storage + 4 * words);
	state->blink.nr_outputs = config->nr_cells + 1;
	bitmap_copy(state->lit, config->initial_lines, config->nr_cells);
	INIT_LIST_HEAD(&state->blink.groups);
	stp_batch_init(&state->batch, config->nr_leds);

	return devm_add_action(chain->dev, stp_state_free_groups, &state->blink);
}
