// SPDX-License-Identifier: GPL-2.0
/*
 * Shows what one frame cannot, by latching the slots of a plan in turn: levels
 * between off and full, and the rows of a panel.
 *
 * Each slot ends when the next begins. Whatever it gets too much, because an
 * interrupt or the bus was late, it gets less the next time.
 */

#include <linux/bitmap.h>
#include <linux/math64.h>
#include <linux/property.h>
#include <linux/seq_file.h>

#include "core.h"

/* How late the thread may wake without the latch being late. */
#define STP_WAKE_MARGIN_NS	(60 * NSEC_PER_USEC)
/* Few slots are longer, so with this lead most frames are shifted right after the last latch. */
#define STP_EARLY_LEAD_NS	(STP_CYCLE_NS / 2 + STP_WAKE_MARGIN_NS)

struct stp_modulator {
	struct stp_plan plan;
	unsigned int lead_ns;		/* how long before its latch a frame has to be begun */
	bool shifts_early;		/* and then waits for the latch, which saves a wake-up */
	bool folds_dimmer;		/* the dimmer scales the levels, and OE stays on */
	unsigned int duty;
	bool has_partial;
	bool active;

	unsigned int next;		/* the slot, and its row */
	unsigned int row;
	ktime_t latch_at;		/* when that is due */
	s32 *excess_ns;			/* by row and slot */
	s32 *shown_excess_ns;		/* that of the slot which shows, or NULL */
	s32 shown_ns;
	ktime_t shown_at;

	bool blanks_with_oe;		/* and not with a dark frame */
	u32 wire_ns;			/* no frame can be quicker than this */
	ktime_t row_settles_at;		/* in the dark slot, when the last row lets go; else 0 */

	unsigned int words;
	unsigned long planes[];		/* each a bitmap of cells */
};

static unsigned long *stp_modulator_plane(struct stp_modulator *mod, unsigned int plane)
{
	return mod->planes + plane * mod->words;
}

static bool stp_modulator_next_is_dark(struct stp_modulator *mod)
{
	return IS_ENABLED(CONFIG_LEDS_STP_ROWS) && mod->plan.slots[mod->next].plane == STP_DARK;
}

static const unsigned long *stp_modulator_next_frame(struct stp_chain *chain)
{
	struct stp_modulator *mod = chain->modulator;
	const unsigned long *cells = stp_modulator_plane(mod, mod->plan.slots[mod->next].plane);

	return stp_has_rows(chain) ? stp_rows_frame(chain, cells, mod->row) : cells;
}

/* Whether modulating would be truer than one frame. */
bool stp_modulator_is_needed(struct stp_chain *chain, const struct stp_snapshot *snapshot)
{
	struct stp_modulator *mod = chain->modulator;

	if (stp_has_rows(chain))
		return snapshot->duty && !bitmap_empty(snapshot->lit, chain->config.nr_cells);
	if (!snapshot->has_partial)
		return false;

	/* Folded in, a low dimmer would leave even the lowest level brighter than itself. */
	if (mod->folds_dimmer)
		return snapshot->duty * mod->plan.top >= chain->config.dimmer_max;
	return snapshot->duty;
}

/* The modulator has to be stopped or between two cycles, as a mix of old and new would flash. */
void stp_modulator_load(struct stp_chain *chain, const struct stp_snapshot *snapshot)
{
	const struct stp_config *config = &chain->config;
	struct stp_modulator *mod = chain->modulator;
	const struct stp_plan *plan = &mod->plan;
	unsigned int scale = mod->folds_dimmer ? snapshot->duty : config->dimmer_max;
	const unsigned long *modulated = scale < config->dimmer_max ? snapshot->lit :
								      snapshot->partial;
	unsigned int cell, plane, level, full;
	unsigned long planes;

	mod->has_partial = plan->top > 1 && !bitmap_empty(modulated, config->nr_cells);
	for (plane = 0; plane < plan->nr_planes; plane++)
		bitmap_andnot(stp_modulator_plane(mod, plane), snapshot->lit, modulated,
			      config->nr_cells);

	for_each_set_bit(cell, modulated, config->nr_cells) {
		full = config->max_brightness[cell];
		level = test_bit(cell, snapshot->partial) ? snapshot->levels[cell] : full;
		level = stp_plan_level(plan, level * scale, full * config->dimmer_max);
		planes = stp_plan_planes(plan, level);
		for_each_set_bit(plane, &planes, STP_MAX_PLANES)
			__set_bit(cell, stp_modulator_plane(mod, plane));
	}

	mod->duty = mod->folds_dimmer ? config->dimmer_max : snapshot->duty;
	if (mod->active)
		return;

	mod->active = true;
	mod->shown_excess_ns = NULL;
	mod->next = 0;
	mod->row = 0;
	mod->latch_at = ktime_get();
}

bool stp_modulator_is_between_cycles(struct stp_chain *chain)
{
	struct stp_modulator *mod = chain->modulator;

	return mod->plan.slots[mod->next].starts_cycle && !mod->row;
}

/* In every plan, that is one of the first two. */
static u32 stp_modulator_longest_slot_ns(struct stp_modulator *mod)
{
	return max(mod->plan.slots[0].length_ns, mod->plan.slots[1].length_ns);
}

/* Returns the time for the next step. */
ktime_t stp_modulator_due(struct stp_chain *chain)
{
	struct stp_modulator *mod = chain->modulator;
	bool early = mod->shifts_early;

	if (!mod->active)
		return KTIME_MAX;
	if (mod->blanks_with_oe && stp_modulator_next_is_dark(mod))
		return mod->latch_at;

	/* An RT mutex never hands over to a lower priority, so it is let go in a long slot. */
	if (IS_ENABLED(CONFIG_PREEMPT_RT) &&
	    mod->latch_at - mod->shown_at > stp_modulator_longest_slot_ns(mod) / 4 * 3)
		early = false;
	return mod->latch_at - (early ? STP_EARLY_LEAD_NS : mod->lead_ns);
}

/* Ends the light of one row, and feeds the next. */
static int stp_modulator_change_row(struct stp_chain *chain, ktime_t *at)
{
	struct stp_modulator *mod = chain->modulator;
	int ret;

	if (mod->blanks_with_oe) {
		*at = ktime_get();
		ret = stp_oe_set(chain, 0);
	} else {
		ret = stp_hw_commit(chain, stp_rows_frame(chain, NULL, mod->row), mod->duty, at);
		/* OE may have been off, which for switches on the outputs is another row. */
		if (!ret && stp_has_pwm(chain) && chain->config.rows_on_outputs)
			stp_pwm_settle(chain);
	}
	if (!ret)
		ret = stp_rows_feed(chain, mod->row);

	mod->row_settles_at = ktime_get() + chain->config.blanking_ns;
	return ret;
}

/* Begins the light of a row. Its frame is on its way while the last row lets go. */
static int stp_modulator_light_row(struct stp_chain *chain, const unsigned long *frame, ktime_t *at)
{
	const struct stp_config *config = &chain->config;
	struct stp_modulator *mod = chain->modulator;
	ktime_t settles_at = mod->row_settles_at;
	ktime_t latched_at = settles_at - config->blanking_ns;
	int ret;

	mod->row_settles_at = 0;
	if (!mod->blanks_with_oe) {
		if (mod->shifts_early)
			*at = max(*at, settles_at);
		else
			stp_sleep_until(max(*at - mod->lead_ns, settles_at - mod->wire_ns));
		return stp_hw_commit(chain, frame, mod->duty, at);
	}

	ret = stp_hw_commit(chain, frame, 0, &latched_at);
	if (ret)
		return ret;

	/* Switches in the chain have moved only now. */
	if (config->row_bits)
		settles_at = latched_at + config->blanking_ns;
	stp_sleep_until(max(*at, settles_at));
	*at = ktime_get();
	return stp_oe_set(chain, mod->duty);
}

static void stp_modulator_advance(struct stp_chain *chain, ktime_t rest_until)
{
	struct stp_modulator *mod = chain->modulator;
	const struct stp_plan *plan = &mod->plan;
	unsigned int slot = mod->next;

	mod->shown_ns = plan->slots[slot].length_ns;
	mod->shown_excess_ns = &mod->excess_ns[mod->row * plan->nr_slots + slot];
	mod->latch_at += mod->shown_ns - *mod->shown_excess_ns;
	*mod->shown_excess_ns = 0;
	mod->next = slot + 1 < plan->nr_slots ? slot + 1 : 0;

	/* From one dark slot to the next, every row has its turn at the same slots. */
	if (stp_modulator_next_is_dark(mod)) {
		mod->row = mod->row + 1 < chain->config.nr_rows ? mod->row + 1 : 0;
		if (mod->row)
			for (mod->next = slot; !stp_modulator_next_is_dark(mod);)
				mod->next--;
		else if (!mod->has_partial)
			mod->next = 0;
	}

	/* A rest here lengthens the heaviest plane, or a panel's dark, which spoils no level. */
	if (stp_modulator_is_between_cycles(chain) && mod->latch_at < rest_until)
		mod->latch_at = rest_until;
}

static int stp_modulator_show_next(struct stp_chain *chain, ktime_t rest_until)
{
	struct stp_modulator *mod = chain->modulator;
	ktime_t at = mod->latch_at;
	int ret;

	if (stp_modulator_next_is_dark(mod))
		ret = stp_modulator_change_row(chain, &at);
	else if (stp_has_rows(chain) && mod->row_settles_at)
		ret = stp_modulator_light_row(chain, stp_modulator_next_frame(chain), &at);
	else
		ret = stp_hw_commit(chain, stp_modulator_next_frame(chain), mod->duty, &at);
	if (ret)
		return ret;

	/* The excess is bounded, so that a stall is not paid back with a visible dip. */
	if (mod->shown_excess_ns)
		*mod->shown_excess_ns = clamp_t(s64, at - mod->latch_at, -mod->shown_ns,
						mod->shown_ns);
	mod->latch_at = at;
	mod->shown_at = at;
	stp_modulator_advance(chain, rest_until);
	return 0;
}

/**
 * stp_modulator_step() - show the next slot, at its time
 * @chain: the chain
 * @rest_until: no new cycle may begin before this time
 * @stop_at_cycle: a change is waiting, so the next cycle must not be begun
 *
 * Return: 0 or the hardware's error.
 */
int stp_modulator_step(struct stp_chain *chain, ktime_t rest_until, bool stop_at_cycle)
{
	struct stp_modulator *mod = chain->modulator;
	bool may_wrap = !stop_at_cycle;
	int ret;

	ret = stp_modulator_show_next(chain, rest_until);

	/* The dark between two rows is too short to leave and come back. */
	if (!ret && mod->row_settles_at) {
		if (stp_modulator_is_between_cycles(chain) &&
		    (stop_at_cycle || mod->latch_at == rest_until))
			return 0;
		ret = stp_modulator_show_next(chain, rest_until);
	}

	/* Slots that look the same as this one need no frame and no wake-up. */
	while (!ret && !stp_modulator_next_is_dark(mod) &&
	       (may_wrap || !stp_modulator_is_between_cycles(chain)) &&
	       stp_hw_is_latched(chain, stp_modulator_next_frame(chain))) {
		stp_modulator_advance(chain, rest_until);
		may_wrap = false;
	}
	return ret;
}

/* A chain is left with some slot latched. A panel goes dark, as one row would take all the duty. */
void stp_modulator_stop(struct stp_chain *chain)
{
	if (!chain->modulator->active)
		return;

	/* The bus was left ready for another slot, and an ordinary frame puts it at rest. */
	chain->modulator->active = false;
	chain->hw->cache_valid = false;
	stp_hw_darken_panel(chain);
}

static unsigned int stp_modulator_hz(struct stp_chain *chain)
{
	const struct stp_plan *plan = &chain->modulator->plan;
	unsigned int i, cycles = 0;
	u64 period_ns = 0;

	for (i = 0; i < plan->nr_slots; i++) {
		period_ns += plan->slots[i].length_ns;
		cycles += stp_has_rows(chain) ? plan->slots[i].plane == STP_DARK :
						plan->slots[i].starts_cycle;
	}
	return div64_u64((u64)cycles * NSEC_PER_SEC, period_ns * (chain->config.nr_rows ?: 1));
}

void stp_modulator_print_plan(struct stp_chain *chain, struct seq_file *file)
{
	seq_printf(file, "levels: %u\n", chain->modulator->plan.top + 1);
	seq_printf(file, "refresh_hz: %u\n", stp_modulator_hz(chain));
}

static void stp_modulator_plan_lead(struct stp_chain *chain, u32 frame_ns)
{
	struct stp_modulator *mod = chain->modulator;

	mod->lead_ns = frame_ns;
	if (!stp_pin_is_atomic(&chain->bus->le))
		return;

	/* The bus and the worker's lock are held from shift to latch, and others need a turn. */
	mod->lead_ns += min_t(u32, STP_WAKE_MARGIN_NS, stp_modulator_longest_slot_ns(mod) / 2);
	mod->shifts_early = !chain->config.shared_bus;
}

static void stp_modulator_plan_rows(struct stp_chain *chain, u32 frame_ns)
{
	const struct stp_config *config = &chain->config;
	struct stp_modulator *mod = chain->modulator;
	bool wants_levels;
	u32 dark_ns;

	/*
	 * OE also gates the outputs that switch rows. While it is off they all read 0,
	 * which feeds every row if they are inverted, and row 0 through a decoder.
	 */
	mod->blanks_with_oe = stp_pin_is_atomic(&chain->oe->pin) && !config->rows_on_outputs;
	if (stp_has_pwm(chain) && config->rows_on_outputs &&
	    (config->rows_inverted || config->rows_decoded))
		mod->folds_dimmer = true;

	/*
	 * The frame that was timed was dark. On GPIOs, each change of SDI is one more
	 * write, which adds half at worst. The plan's margins take a little of that.
	 */
	if (config->on_spi)
		mod->wire_ns = div_u64((u64)config->nr_bits * NSEC_PER_SEC, chain->bus->clock_hz);
	else
		frame_ns += frame_ns / 16 * 7;

	dark_ns = max(frame_ns, config->blanking_ns) + chain->rows->switch_ns;
	if (mod->blanks_with_oe && config->row_bits)
		dark_ns = frame_ns + config->blanking_ns;
	/* Putting a row's frame together was not timed, and takes longer on a longer chain. */
	dark_ns += mod->wire_ns / 8;

	wants_levels = config->has_levels || mod->folds_dimmer;
	if (!stp_plan_make_rows(&mod->plan, frame_ns, dark_ns, config->nr_rows, wants_levels))
		dev_info(chain->dev, "a frame takes %u us, so the panel has %u levels at %u Hz\n",
			 frame_ns / (u32)NSEC_PER_USEC, mod->plan.top + 1, stp_modulator_hz(chain));
}

/* Times the bus with a frame that may be seen. A chain too slow for levels gets no modulator. */
int stp_modulator_init(struct stp_chain *chain, const unsigned long *frame)
{
	const struct stp_config *config = &chain->config;
	unsigned int words = BITS_TO_LONGS(config->nr_cells);
	struct device *dev = chain->dev;
	struct stp_modulator *mod;
	s64 frame_ns;

	if (hrtimer_resolution > NSEC_PER_USEC) {
		if (stp_has_rows(chain))
			return dev_err_probe(dev, -EINVAL,
					     "%pfw: rows need high-resolution timers\n",
					     dev_fwnode(dev));
		dev_info(dev, "no high-resolution timers, so 2 levels are real\n");
		return 0;
	}

	frame_ns = stp_hw_time_frame(chain, frame);
	if (frame_ns < 0)
		return frame_ns;

	mod = devm_kzalloc(dev, struct_size(mod, planes, STP_MAX_PLANES * words), GFP_KERNEL);
	if (!mod)
		return -ENOMEM;

	chain->modulator = mod;
	mod->words = words;
	mod->folds_dimmer = stp_samples_pwm(chain);

	if (stp_has_rows(chain)) {
		stp_modulator_plan_rows(chain, min_t(s64, frame_ns, NSEC_PER_SEC / 10));
	} else {
		stp_plan_make(&mod->plan, frame_ns);
		if (mod->plan.top < STP_TOP_LEVEL)
			dev_info(dev, "a frame takes %llu us, so %u levels are real\n",
				 div_u64(frame_ns, NSEC_PER_USEC), mod->plan.top + 1);
		if (mod->plan.top == 1) {
			chain->modulator = NULL;
			return 0;
		}
	}

	stp_modulator_plan_lead(chain, frame_ns);
	if (!mod->folds_dimmer && stp_oe_fit_period(chain, mod->plan.unit_ns))
		dev_warn(dev, "the PWM refuses a period that suits the levels, they may beat\n");
	if (mod->folds_dimmer && mod->plan.top < config->dimmer_max)
		dev_info(dev, "while levels show, the dimmer has %u of its %u steps\n",
			 mod->plan.top, config->dimmer_max);

	mod->excess_ns = devm_kcalloc(dev, mod->plan.nr_slots * (config->nr_rows ?: 1),
				      sizeof(*mod->excess_ns), GFP_KERNEL);
	return mod->excess_ns ? 0 : -ENOMEM;
}
