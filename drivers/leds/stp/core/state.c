// SPDX-License-Identifier: GPL-2.0
/* What the chain should show. The class layer changes it, and the worker takes snapshots. */

#include "core.h"

/* This needs no lock. During a concurrent write, it returns a recent level of the cell. */
unsigned int stp_state_get(const struct stp_state *state, unsigned int cell)
{
	if (!test_bit(cell, state->cells.lit))
		return 0;
	if (cell >= state->config->nr_cells)
		return state->masters[cell - state->config->nr_cells];
	if (test_bit(cell, state->cells.partial))
		return state->cells.levels[cell];
	return state->config->max_brightness[cell];
}

/* A blinking cell keeps its level in its off phase, but shows none. */
unsigned int stp_state_get_shown(const struct stp_state *state, unsigned int cell)
{
	return test_bit(cell, state->blink.dark) ? 0 : stp_state_get(state, cell);
}

void stp_change_end(struct stp_state *state, unsigned long flags, enum stp_delivery delivery)
	__releases(&state->lock)
{
	/* Even if a change is waiting already, a new blink's first edge may be due before it. */
	bool kick = state->blink_started;

	if (state->changed && delivery == STP_BATCHED) {
		kick |= stp_batch_add(&state->batch, ktime_get());
	} else if (state->changed) {
		kick |= delivery == STP_URGENT && !state->batch.urgent;
		stp_batch_add_urgent(&state->batch);
	}
	state->changed = false;
	state->blink_started = false;
	spin_unlock_irqrestore(&state->lock, flags);

	if (kick)
		stp_thread_kick(state->thread);
}

/* A write that is not a trigger's overrides whatever a trigger has done to those cells. */
static void stp_state_forget_toggles(struct stp_state *state, unsigned int word,
				     unsigned long cells)
{
	state->flashed[word] &= ~cells;
	if (state->has_toggled) {
		state->toggled[word] &= ~cells;
		state->missed[word] &= ~cells;
	}
}

/* Sets the level of a cell or a master. */
void stp_state_set(struct stp_state *state, unsigned int cell, unsigned int level, bool by_trigger)
{
	const struct stp_config *config = state->config;
	unsigned int word = BIT_WORD(cell);
	unsigned long bit = BIT_MASK(cell);
	bool toggles = !level != !(state->cells.lit[word] & bit);

	if (state->tracks_triggers && !by_trigger) {
		stp_state_forget_toggles(state, word, bit);
	} else if (state->tracks_triggers && toggles) {
		/* A flash can be shorter than a cycle, or fall between two scans. */
		state->missed[word] ^= state->toggled[word] & bit;
		state->toggled[word] |= bit;
		state->flashed[word] |= level ? bit : 0;
		state->has_toggled = true;
	}
	if (!toggles && level == stp_state_get(state, cell))
		return;

	state->changed = true;
	if (likely(cell < config->nr_cells)) {
		stp_cells_set(&state->cells, cell, level, config->max_brightness[cell]);
		return;
	}

	if (level)
		state->masters[cell - config->nr_cells] = level;
	__assign_bit(cell, state->cells.lit, level);
}

/*
 * Copies a picture in. For a blinking cell, 0 skips the present flash and keeps the level.
 * If the picture is in an area, the worker is not woken while that @master is off.
 * Otherwise @master is negative.
 */
void stp_state_load(struct stp_state *state, const struct stp_picture *picture, int master)
{
	unsigned int word, start, end, count = state->config->nr_cells;
	const struct stp_cells *from = &picture->cells;
	struct stp_cells *to = &state->cells;
	unsigned long mask, blinking, partial = 0;

	for (word = 0; word < BITS_TO_LONGS(count); word++) {
		mask = picture->mask[word];
		stp_state_forget_toggles(state, word, mask);
		blinking = mask & state->blink.members[word];
		if (blinking)
			stp_blink_skip(&state->blink, word, blinking, ~from->lit[word]);
		to->lit[word] = (to->lit[word] & (~mask | blinking)) | (from->lit[word] & mask);

		mask &= from->lit[word];
		to->partial[word] = (to->partial[word] & ~mask) | (from->partial[word] & mask);
		partial |= from->partial[word] & mask;
	}

	/* The writer gives a cell that is off, but blinks, the level that it had. */
	if (partial)
		for_each_set_bitrange(start, end, picture->mask, count)
			memcpy(to->levels + start, from->levels + start, end - start);

	state->changed |= master < 0 || test_bit(master, to->lit);
}

/* If there is no room for another blink rate, the cell is left steady. */
int stp_state_start_blink(struct stp_state *state, unsigned int cell, u32 on_ms, u32 off_ms,
			  ktime_t now)
{
	state->changed = true;
	state->blink_started = true;
	return stp_blink_join(&state->blink, cell, on_ms, off_ms, now);
}

void stp_state_stop_blink(struct stp_state *state, unsigned int cell)
{
	state->changed = true;
	stp_blink_leave(&state->blink, cell);
}

/* Keeps a blinking cell dark until its next flash, or undoes that. */
void stp_state_skip_flash(struct stp_state *state, unsigned int cell, bool skip)
{
	state->changed = true;
	stp_blink_skip(&state->blink, BIT_WORD(cell), BIT_MASK(cell), skip ? ~0UL : 0);
}

/* Marks the state as changed, because the chips do not show the last snapshot. */
void stp_state_resend(struct stp_state *state)
{
	spin_lock_irq(&state->lock);
	stp_batch_add_urgent(&state->batch);
	spin_unlock_irq(&state->lock);
}

/* Advances the blinking. Returns @now if a snapshot is due, or else when to poll again. */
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

/* Advances the blinking to the @middle of the next cycle. Returns whether a snapshot is due. */
bool stp_state_poll_cycle(struct stp_state *state, ktime_t middle)
{
	bool due;

	spin_lock_irq(&state->lock);
	due = stp_blink_advance(&state->blink, middle, true) || state->batch.waiting;
	spin_unlock_irq(&state->lock);
	return due;
}

/* A missed flash or gap is shown for one cycle, after which the cell's real level is due. */
static void stp_state_show_missed(struct stp_state *state, bool show)
{
	struct stp_snapshot *snapshot = &state->snapshot;

	state->has_toggled = show && !bitmap_empty(state->missed, state->count);
	if (state->has_toggled) {
		bitmap_xor(snapshot->cells.lit, snapshot->cells.lit, state->missed, state->count);
		bitmap_copy(state->toggled, state->missed, state->count);
		stp_batch_add_urgent(&state->batch);
	} else {
		bitmap_zero(state->toggled, state->count);
	}
	bitmap_zero(state->missed, state->count);
}

static void stp_state_copy(struct stp_state *state, enum stp_view view)
{
	const struct stp_config *config = state->config;
	struct stp_snapshot *snapshot = &state->snapshot;
	struct stp_cells *to = &snapshot->cells;
	unsigned int i;

	bitmap_copy(to->lit, state->cells.lit, state->count);
	if (view == STP_VIEW_FLASHING)
		bitmap_or(to->lit, to->lit, state->flashed, state->count);

	if (view == STP_VIEW_NOW || view == STP_VIEW_CYCLE) {
		stp_batch_sent(&state->batch);
		if (state->has_toggled)
			stp_state_show_missed(state, view == STP_VIEW_CYCLE);
		if (!list_empty(&state->blink.groups))
			bitmap_andnot(to->lit, to->lit, state->blink.dark, state->count);
	}

	for (i = 0; i <= config->nr_areas; i++)
		snapshot->masters[i] = test_bit(config->nr_cells + i, to->lit) ?
				       state->masters[i] : 0;
	snapshot->duty = snapshot->masters[0];

	snapshot->has_partial = config->has_levels &&
				bitmap_and(to->partial, state->cells.partial, to->lit,
					   config->nr_cells);
	if (snapshot->has_partial)
		memcpy(to->levels, state->cells.levels, config->nr_cells);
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
		snapshot->has_partial = bitmap_and(cells->partial, cells->partial, cells->lit,
						   count);
	}
	return snapshot;
}

/* The views that are for showing, STP_VIEW_NOW and STP_VIEW_CYCLE, mark all changes as sent. */
const struct stp_snapshot *stp_state_take(struct stp_state *state, enum stp_view view)
{
	spin_lock_irq(&state->lock);
	stp_state_copy(state, view);
	spin_unlock_irq(&state->lock);
	return state->config->nr_areas ? stp_state_apply_masters(state) : &state->snapshot;
}

const struct stp_snapshot *stp_state_take_in_panic(struct stp_state *state)
{
	stp_state_copy(state, STP_VIEW_STEADY);
	return stp_state_apply_masters(state);
}

/* A scan has seen the flashes of these cells and masters. */
void stp_state_forget_flashes(struct stp_state *state, const unsigned long *cells)
{
	spin_lock_irq(&state->lock);
	bitmap_andnot(state->flashed, state->flashed, cells, state->count);
	spin_unlock_irq(&state->lock);
}

/* A retained LED is not turned off as it is unregistered, so it may still be blinking. */
static void stp_state_free_groups(void *data)
{
	struct stp_blink *blink = data;
	unsigned int cell;

	for_each_set_bit(cell, blink->members, blink->nr_cells)
		stp_blink_leave(blink, cell);
}

/* Returns @nr_extra more bitmaps from the same allocation, or NULL. */
static unsigned long *stp_cells_init(struct stp_cells *cells, const struct stp_config *config,
				     unsigned int nr_extra)
{
	unsigned int words = BITS_TO_LONGS(config->nr_cells + 1 + config->nr_areas);
	size_t size = (2 + nr_extra) * words * sizeof(long);

	cells->lit = devm_kzalloc(config->dev, size + config->nr_cells, GFP_KERNEL);
	if (!cells->lit)
		return NULL;

	cells->partial = cells->lit + words;
	cells->levels = (u8 *)cells->lit + size;
	return cells->partial + words;
}

int stp_picture_init(struct stp_picture *picture, const struct stp_config *config)
{
	picture->mask = stp_cells_init(&picture->cells, config, 1);
	return picture->mask ? 0 : -ENOMEM;
}

int stp_state_init(struct stp_state *state, const struct stp_config *config,
		   struct stp_thread *thread)
{
	unsigned int nr_masters = config->nr_areas + 1, words;

	state->config = config;
	state->thread = thread;
	state->tracks_triggers = config->has_levels || config->nr_rows || config->soft_dimmer ||
				 config->part->detect_ns;
	state->count = config->nr_cells + nr_masters;
	state->masters = devm_kcalloc(config->dev, 2 * nr_masters, sizeof(u16), GFP_KERNEL);
	state->toggled = stp_cells_init(&state->cells, config, 3 + STP_BLINK_BITMAPS);
	if (!state->masters || !state->toggled ||
	    !stp_cells_init(&state->snapshot.cells, config, 0))
		return -ENOMEM;

	words = BITS_TO_LONGS(state->count);
	state->missed = state->toggled + words;
	state->flashed = state->missed + words;
	state->snapshot.masters = state->masters + nr_masters;
	spin_lock_init(&state->lock);
	stp_blink_init(&state->blink, state->count, state->flashed + words);
	stp_batch_init(&state->batch, config->nr_leds);

	bitmap_copy(state->cells.lit, config->initial_lines, config->nr_cells);
	stp_state_set(state, config->nr_cells, config->dimmer_max, false);
	return devm_add_action(config->dev, stp_state_free_groups, &state->blink);
}
