// SPDX-License-Identifier: GPL-2.0
/* What the chain is wanted to show. The class layer changes it, and the worker takes snapshots. */

#include "core.h"

unsigned int stp_state_get(const struct stp_state *state, unsigned int cell)
{
	lockdep_assert_held(&state->lock);

	if (cell >= state->config->nr_cells)
		return state->masters[cell - state->config->nr_cells];
	if (test_bit(cell, state->partial))
		return state->levels[cell];
	return test_bit(cell, state->lit) ? state->config->max_brightness[cell] : 0;
}

/* A blinking cell keeps its level in its time off, but shows none. */
unsigned int stp_state_get_shown(const struct stp_state *state, unsigned int cell)
{
	return test_bit(cell, state->blink.dark) ? 0 : stp_state_get(state, cell);
}

void stp_state_set(struct stp_state *state, unsigned int cell, unsigned int level)
{
	const struct stp_config *config = state->config;

	if (level == stp_state_get(state, cell))
		return;

	state->changed = true;
	if (cell >= config->nr_cells) {
		state->masters[cell - config->nr_cells] = level;
		return;
	}

	state->levels[cell] = level;
	__assign_bit(cell, state->lit, level);
	__assign_bit(cell, state->partial, level && level < config->max_brightness[cell]);
}

/* Switches the @cells of one word between off and full. None of them may be partial. */
void stp_state_toggle(struct stp_state *state, unsigned int word, unsigned long cells)
{
	state->lit[word] ^= cells;
	state->changed |= !!cells;
}

/* Notes a change that was made to the blinking. */
void stp_state_touch(struct stp_state *state)
{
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

/* Ends a change that is not to wait. If there was any, the caller flushes or kicks the worker. */
bool stp_state_end_urgent_change(struct stp_state *state)
{
	bool changed = state->changed;

	if (changed)
		stp_batch_add_urgent(&state->batch);
	state->changed = false;
	return changed;
}

/* Counts the state as changed, because the last snapshot is not what shows. */
void stp_state_resend(struct stp_state *state)
{
	guard(spinlock_irqsave)(&state->lock);
	stp_batch_add_urgent(&state->batch);
}

/* Brings blinking up to the present. Returns @now to take a snapshot, or when to ask again. */
ktime_t stp_state_poll(struct stp_state *state, ktime_t now, s64 frame_ns)
{
	ktime_t edge;

	if (list_empty(&state->blink.groups)) {
		if (!READ_ONCE(state->batch.waiting))
			return KTIME_MAX;
		if (READ_ONCE(state->batch.urgent))
			return now;
	}

	guard(spinlock_irqsave)(&state->lock);
	if (stp_blink_advance(&state->blink, now, &edge))
		stp_batch_add_urgent(&state->batch);
	return min(edge, stp_batch_due(&state->batch, now, frame_ns));
}

bool stp_state_has_partial(struct stp_state *state)
{
	const struct stp_config *config = state->config;
	unsigned int i;

	guard(spinlock_irqsave)(&state->lock);
	for (i = 0; i < config->nr_areas; i++)
		if (state->masters[i + 1] % config->areas[i].led.max_brightness)
			return true;
	return !bitmap_subset(state->partial, state->blink.dark, config->nr_cells);
}

static void stp_state_copy(struct stp_state *state, bool steady)
{
	unsigned int i, count = state->config->nr_cells;
	struct stp_snapshot *snapshot = &state->snapshot;

	if (steady || list_empty(&state->blink.groups))
		bitmap_copy(snapshot->lit, state->lit, count);
	else
		bitmap_andnot(snapshot->lit, state->lit, state->blink.dark, count);

	for (i = 0; i <= state->config->nr_areas; i++)
		snapshot->masters[i] =
			!steady && test_bit(count + i, state->blink.dark) ? 0 : state->masters[i];
	snapshot->duty = snapshot->masters[0];

	snapshot->has_partial = state->config->has_levels &&
				bitmap_and(snapshot->partial, state->partial, snapshot->lit, count);
	if (snapshot->has_partial)
		memcpy(snapshot->levels, state->levels, count);
}

/* This is left to the snapshot, so that a trigger costs as little on an area as on one LED. */
static const struct stp_snapshot *stp_state_apply_masters(struct stp_state *state)
{
	unsigned int i, cell, level, full, count = state->config->nr_cells;
	const struct stp_area_config *area = state->config->areas;
	struct stp_snapshot *snapshot = &state->snapshot;

	for (i = 1; i <= state->config->nr_areas; i++, area++) {
		full = area->led.max_brightness;
		if (snapshot->masters[i] == full)
			continue;

		for_each_and_bit(cell, area->cells, snapshot->lit, count) {
			level = test_bit(cell, snapshot->partial) ? snapshot->levels[cell] : full;
			level = DIV_ROUND_CLOSEST(level * snapshot->masters[i], full);
			snapshot->levels[cell] = level;
			__assign_bit(cell, snapshot->lit, level);
			__assign_bit(cell, snapshot->partial, level);
		}
		snapshot->has_partial = !bitmap_empty(snapshot->partial, count);
	}
	return snapshot;
}

/* Counts all changes as sent. If @steady, blinking cells are on whatever their phase. */
const struct stp_snapshot *stp_state_take(struct stp_state *state, bool steady)
{
	scoped_guard(spinlock_irqsave, &state->lock) {
		stp_batch_sent(&state->batch);
		stp_state_copy(state, steady);
	}
	return stp_state_apply_masters(state);
}

const struct stp_snapshot *stp_state_take_in_panic(struct stp_state *state)
{
	stp_state_copy(state, true);
	return stp_state_apply_masters(state);
}

/* A retained LED is not turned off as it goes, so it may still be blinking. */
static void stp_state_free_groups(void *data)
{
	struct stp_blink *blink = data;
	unsigned int cell;

	for_each_set_bit(cell, blink->members, blink->nr_cells)
		stp_blink_leave(blink, cell);
}

int stp_state_init(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	unsigned int nr_masters = config->nr_areas + 1, count = config->nr_cells + nr_masters;
	unsigned int words = BITS_TO_LONGS(count);
	struct device *dev = chain->dev;
	struct stp_state *state;

	state = devm_kzalloc(dev, sizeof(*state), GFP_KERNEL);
	if (!state)
		return -ENOMEM;

	state->lit = devm_kcalloc(dev, 6 * words, sizeof(*state->lit), GFP_KERNEL);
	state->levels = devm_kcalloc(dev, 2, config->nr_cells, GFP_KERNEL);
	state->masters = devm_kcalloc(dev, 2 * nr_masters, sizeof(*state->masters), GFP_KERNEL);
	if (!state->lit || !state->levels || !state->masters)
		return -ENOMEM;

	chain->state = state;
	state->config = config;
	state->partial = state->lit + words;
	state->snapshot.lit = state->lit + 2 * words;
	state->snapshot.partial = state->lit + 3 * words;
	state->snapshot.levels = state->levels + config->nr_cells;
	state->snapshot.masters = state->masters + nr_masters;
	state->masters[0] = config->dimmer_max;
	bitmap_copy(state->lit, config->initial_lines, config->nr_cells);
	spin_lock_init(&state->lock);
	stp_blink_init(&state->blink, count, state->lit + 4 * words);
	stp_batch_init(&state->batch, config->nr_leds);

	return devm_add_action(dev, stp_state_free_groups, &state->blink);
}
