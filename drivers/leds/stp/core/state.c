// SPDX-License-Identifier: GPL-2.0
/* What the chain is wanted to show. The class layer changes it, and the worker takes snapshots. */

#include <linux/sched.h>

#include "core.h"

/* The slowest step of a picture is a multicolor LED, at 400 instructions, so these take 6 us. */
#define STP_STEPS_A_BREATH	16

unsigned int stp_state_get(const struct stp_state *state, unsigned int cell)
{
	lockdep_assert_held(&state->lock);

	if (cell >= state->config->nr_cells)
		return state->masters[cell - state->config->nr_cells];
	if (test_bit(cell, state->cells.partial))
		return state->cells.levels[cell];
	return test_bit(cell, state->cells.lit) ? state->config->max_brightness[cell] : 0;
}

/* A blinking cell keeps its level in its time off, but shows none. */
unsigned int stp_state_get_shown(const struct stp_state *state, unsigned int cell)
{
	return test_bit(cell, state->blink.dark) ? 0 : stp_state_get(state, cell);
}

/* Returns whether that is a change. Each word is read once, as a trigger may set thousands. */
static __always_inline bool stp_cells_set(struct stp_cells *cells, unsigned int cell, u8 level,
					  u8 full)
{
	unsigned long *lit = &cells->lit[BIT_WORD(cell)];
	unsigned long *partial = &cells->partial[BIT_WORD(cell)];
	unsigned long bit = BIT_MASK(cell), was_lit = *lit, was_partial = *partial;
	u8 *levels = cells->levels;

	if (level == (was_partial & bit ? levels[cell] : was_lit & bit ? full : 0))
		return false;

	levels[cell] = level;
	*lit = level ? was_lit | bit : was_lit & ~bit;
	*partial = level && level < full ? was_partial | bit : was_partial & ~bit;
	return true;
}

void stp_state_set(struct stp_state *state, unsigned int cell, unsigned int level)
{
	const struct stp_config *config = state->config;
	u8 full;

	lockdep_assert_held(&state->lock);

	if (unlikely(cell >= config->nr_cells)) {
		state->changed |= state->masters[cell - config->nr_cells] != level;
		state->masters[cell - config->nr_cells] = level;
		return;
	}

	full = config->max_brightness[cell];
	if (stp_cells_set(&state->cells, cell, level, full))
		state->changed = true;
	/* Another writer's change does not wait for a picture, whose task may be preempted. */
	if (unlikely(state->half_drawn) && stp_cells_set(&state->before, cell, level, full))
		state->changed = true;
}

/* Switches the @cells of one word between off and full. None of them may be partial. */
void stp_state_toggle(struct stp_state *state, unsigned int word, unsigned long cells)
{
	state->cells.lit[word] ^= cells;
	if (unlikely(state->half_drawn))
		state->before.lit[word] ^= cells;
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

/* Ends a change that is not to wait for more. The caller then flushes or kicks the worker. */
void stp_state_end_urgent_change(struct stp_state *state)
{
	if (state->changed)
		stp_batch_add_urgent(&state->batch);
	state->changed = false;
}

/* A chain with so few cells never has to breathe, and is spared the cost of preparing for it. */
static bool stp_state_is_small(const struct stp_state *state)
{
	return state->config->nr_cells <= STP_STEPS_A_BREATH;
}

void stp_state_begin_picture(struct stp_state *state)
	__acquires(&state->lock)
{
	unsigned int count = state->config->nr_cells;

	if (!stp_state_is_small(state))
		mutex_lock(&state->picture_lock);
	spin_lock_irq(&state->lock);
	if (stp_state_is_small(state))
		return;

	state->steps = 0;
	bitmap_copy(state->before.lit, state->cells.lit, count);
	if (state->config->has_levels) {
		bitmap_copy(state->before.partial, state->cells.partial, count);
		memcpy(state->before.levels, state->cells.levels, count);
	}
}

void stp_state_breathe(struct stp_state *state)
	__must_hold(&state->lock)
{
	bool changed = state->changed;

	if (++state->steps < STP_STEPS_A_BREATH || stp_state_is_small(state))
		return;

	state->changed = false;
	state->half_drawn = true;
	spin_unlock_irq(&state->lock);
	cond_resched();
	spin_lock_irq(&state->lock);
	state->half_drawn = false;
	state->changed = changed;
	state->steps = 0;
}

/* Returns whether anything has changed. If so, the caller flushes or kicks the worker. */
bool stp_state_end_picture(struct stp_state *state)
	__releases(&state->lock)
{
	bool changed = state->changed;

	stp_state_end_urgent_change(state);
	spin_unlock_irq(&state->lock);
	if (!stp_state_is_small(state))
		mutex_unlock(&state->picture_lock);
	return changed;
}

/* The same for a picture in an area. While its master is at 0, the worker need not hear of it. */
bool stp_state_end_area(struct stp_state *state, unsigned int master)
	__releases(&state->lock)
{
	state->changed &= !!stp_state_get(state, master);
	return stp_state_end_picture(state);
}

/* Counts the state as changed, because the last snapshot is not what shows. */
void stp_state_resend(struct stp_state *state)
{
	spin_lock_irq(&state->lock);
	stp_batch_add_urgent(&state->batch);
	spin_unlock_irq(&state->lock);
}

/* Brings blinking up to the present. Returns @now to take a snapshot, or when to ask again. */
ktime_t stp_state_poll(struct stp_state *state, ktime_t now, s64 frame_ns)
{
	ktime_t due;

	if (list_empty(&state->blink.groups)) {
		if (!READ_ONCE(state->batch.waiting))
			return KTIME_MAX;
		if (READ_ONCE(state->batch.urgent))
			return now;
	}

	spin_lock_irq(&state->lock);
	if (stp_blink_advance(&state->blink, now, false))
		stp_batch_add_urgent(&state->batch);
	due = min(state->blink.next_edge, stp_batch_due(&state->batch, now, frame_ns));
	spin_unlock_irq(&state->lock);
	return due;
}

/* Whether a snapshot may differ from the last. It is for the worker, and takes no lock. */
bool stp_state_is_stale(struct stp_state *state, ktime_t now)
{
	return READ_ONCE(state->batch.waiting) ||
	       (!list_empty(&state->blink.groups) && now >= state->blink.next_edge);
}

/* Brings blinking up to the present, for a snapshot that will show for a whole cycle. */
void stp_state_begin_cycle(struct stp_state *state, ktime_t now)
{
	spin_lock_irq(&state->lock);
	stp_blink_advance(&state->blink, now, true);
	spin_unlock_irq(&state->lock);
}

bool stp_state_has_partial(struct stp_state *state)
{
	const struct stp_config *config = state->config;
	unsigned int i;
	bool any;

	spin_lock_irq(&state->lock);
	any = !bitmap_subset(state->cells.partial, state->blink.dark, config->nr_cells) ||
	      (!config->has_pwm && state->masters[0] % config->dimmer_max);
	for (i = 0; !any && i < config->nr_areas; i++)
		any = state->masters[i + 1] % config->areas[i].led.max_brightness;
	spin_unlock_irq(&state->lock);
	return any;
}

static void stp_state_copy(struct stp_state *state, bool steady)
{
	const struct stp_cells *from = state->half_drawn ? &state->before : &state->cells;
	struct stp_snapshot *snapshot = &state->snapshot;
	unsigned int i, count = state->config->nr_cells;
	struct stp_cells *to = &snapshot->cells;

	if (steady || list_empty(&state->blink.groups))
		bitmap_copy(to->lit, from->lit, count);
	else
		bitmap_andnot(to->lit, from->lit, state->blink.dark, count);

	for (i = 0; i <= state->config->nr_areas; i++)
		snapshot->masters[i] =
			!steady && test_bit(count + i, state->blink.dark) ? 0 : state->masters[i];
	snapshot->duty = snapshot->masters[0];

	snapshot->has_partial = state->config->has_levels &&
				bitmap_and(to->partial, from->partial, to->lit, count);
	if (snapshot->has_partial)
		memcpy(to->levels, from->levels, count);
}

/* This is left to the snapshot, so that a trigger costs as little on an area as on one LED. */
static const struct stp_snapshot *stp_state_apply_masters(struct stp_state *state)
{
	unsigned int i, cell, level, full, count = state->config->nr_cells;
	const struct stp_area_config *area = state->config->areas;
	struct stp_snapshot *snapshot = &state->snapshot;
	struct stp_cells *cells = &snapshot->cells;

	for (i = 1; i <= state->config->nr_areas; i++, area++) {
		full = area->led.max_brightness;
		if (snapshot->masters[i] == full)
			continue;

		for_each_and_bit(cell, area->cells, cells->lit, count) {
			level = test_bit(cell, cells->partial) ? cells->levels[cell] : full;
			level = DIV_ROUND_CLOSEST(level * snapshot->masters[i], full);
			stp_cells_set(cells, cell, level, full);
		}
		snapshot->has_partial = !bitmap_empty(cells->partial, count);
	}
	return snapshot;
}

/* Counts all changes as sent. If @steady, blinking cells are on whatever their phase. */
const struct stp_snapshot *stp_state_take(struct stp_state *state, bool steady)
{
	spin_lock_irq(&state->lock);
	stp_batch_sent(&state->batch);
	stp_state_copy(state, steady);
	spin_unlock_irq(&state->lock);
	return state->config->nr_areas ? stp_state_apply_masters(state) : &state->snapshot;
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

static int stp_cells_init(struct stp_chain *chain, struct stp_cells *cells)
{
	unsigned int count = chain->config.nr_cells, words = BITS_TO_LONGS(count);

	cells->lit = devm_kzalloc(chain->dev, 2 * words * sizeof(long) + count, GFP_KERNEL);
	if (!cells->lit)
		return -ENOMEM;

	cells->partial = cells->lit + words;
	cells->levels = (u8 *)(cells->partial + words);
	return 0;
}

int stp_state_init(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	unsigned int nr_masters = config->nr_areas + 1, count = config->nr_cells + nr_masters;
	struct device *dev = chain->dev;
	struct stp_state *state;
	unsigned long *bitmaps;

	state = devm_kzalloc(dev, sizeof(*state), GFP_KERNEL);
	bitmaps = devm_kcalloc(dev, 2 * BITS_TO_LONGS(count), sizeof(*bitmaps), GFP_KERNEL);
	if (!state || !bitmaps)
		return -ENOMEM;

	state->masters = devm_kcalloc(dev, 2 * nr_masters, sizeof(*state->masters), GFP_KERNEL);
	if (!state->masters || stp_cells_init(chain, &state->cells) ||
	    stp_cells_init(chain, &state->before) || stp_cells_init(chain, &state->snapshot.cells))
		return -ENOMEM;

	chain->state = state;
	state->config = config;
	state->snapshot.masters = state->masters + nr_masters;
	state->masters[0] = config->dimmer_max;
	bitmap_copy(state->cells.lit, config->initial_lines, config->nr_cells);
	mutex_init(&state->picture_lock);
	spin_lock_init(&state->lock);
	stp_blink_init(&state->blink, count, bitmaps);
	stp_batch_init(&state->batch, config->nr_leds);

	return devm_add_action(dev, stp_state_free_groups, &state->blink);
}
