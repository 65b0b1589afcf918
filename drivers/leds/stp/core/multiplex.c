// SPDX-License-Identifier: GPL-2.0
/*
 * The rows of a panel, one at a time. A row's turn begins with a dark slot, in which
 * the row is changed, and goes on with the slots of the plan up to the next dark one.
 * When every row has had that turn, the next turn in the plan follows.
 */

#include <linux/spi/spi.h>

#include "core.h"

/* OE also gates the outputs that switch rows, so with those a dark frame has to blank. */
static bool stp_multiplex_blanks_with_oe(struct stp_chain *chain)
{
	return stp_pin_is_atomic(&chain->oe->pin) && !chain->config.rows_on_outputs;
}

/* No frame can be quicker than this. */
static u32 stp_multiplex_wire_ns(struct stp_chain *chain)
{
	u32 hz = chain->config.on_spi ? to_spi_device(chain->dev)->max_speed_hz : U32_MAX;

	return chain->config.nr_bits * (u32)(NSEC_PER_SEC / hz);
}

static void stp_multiplex_plan(struct stp_chain *chain, struct stp_plan *plan, u32 frame_ns)
{
	const struct stp_config *config = &chain->config;
	u32 dark_ns;

	/*
	 * The frame that was timed was dark. On GPIOs, each change of SDI is one more
	 * write, which adds half at worst. The plan's margins take a little of that.
	 */
	if (!config->on_spi)
		frame_ns += frame_ns / 16 * 7;

	dark_ns = max(frame_ns, config->blanking_ns) + chain->rows->switch_ns;
	if (stp_multiplex_blanks_with_oe(chain) && config->row_bits)
		dark_ns = frame_ns + config->blanking_ns;
	/* Packing a frame was not timed, and takes longer on a longer chain. */
	dark_ns += stp_multiplex_wire_ns(chain) / 8;

	if (!stp_plan_make_rows(plan, frame_ns, dark_ns, config->nr_rows,
				config->has_levels || chain->modulator->folds_dimmer))
		dev_info(chain->dev, "a frame takes %u us, so the panel has %u levels at %u Hz\n",
			 frame_ns / (u32)NSEC_PER_USEC, plan->top + 1, plan->refresh_hz);
}

static bool stp_multiplex_is_needed(struct stp_chain *chain, const struct stp_snapshot *snapshot)
{
	return snapshot->duty && !bitmap_empty(snapshot->cells.lit, chain->config.nr_cells);
}

static bool stp_multiplex_is_dark(struct stp_chain *chain, unsigned int slot)
{
	return chain->modulator->plan.slots[slot].plane == STP_DARK;
}

static void stp_multiplex_advance(struct stp_chain *chain, ktime_t rest_until)
{
	struct stp_modulator *mod = chain->modulator;
	unsigned int next = (chain->slots->next + 1) % mod->plan.nr_slots, row = chain->slots->row;

	if (stp_multiplex_is_dark(chain, next)) {
		row = (row + 1) % mod->nr_rows;
		if (row)
			for (next = chain->slots->next; !stp_multiplex_is_dark(chain, next);)
				next--;
		else if (!mod->has_partial)
			next = 0;
	}
	stp_slots_advance(chain, next, row, rest_until);
}

/* Ends the light of one row, and powers the next. */
static int stp_multiplex_change_row(struct stp_chain *chain, ktime_t *at)
{
	int ret;

	if (stp_multiplex_blanks_with_oe(chain)) {
		*at = ktime_get();
		ret = stp_oe_set(chain, 0);
	} else {
		ret = stp_hw_commit(chain, stp_slots_next_frame(chain), chain->modulator->duty, at);
		/* OE may have been off, which for switches on the outputs is another row. */
		if (!ret && stp_has_pwm(chain) && chain->config.rows_on_outputs)
			stp_pwm_settle(chain);
	}
	return ret ?: stp_rows_power(chain, chain->slots->row);
}

/* Begins the light of a row. Its frame is on its way while the last row lets go. */
static int stp_multiplex_light_row(struct stp_chain *chain, ktime_t *at)
{
	const unsigned long *frame = stp_slots_next_frame(chain);
	ktime_t changed_at = chain->rows->changed_at, latched_at = changed_at;
	u32 blanking_ns = chain->config.blanking_ns, wire_ns = stp_multiplex_wire_ns(chain);
	int ret;

	if (!stp_multiplex_blanks_with_oe(chain)) {
		if (chain->slots->shifts_early)
			*at = max(*at, changed_at + blanking_ns);
		else
			stp_sleep_until(max(*at - chain->slots->lead_ns + wire_ns,
					    changed_at + blanking_ns) - wire_ns);
		return stp_hw_commit(chain, frame, chain->modulator->duty, at);
	}

	ret = stp_hw_commit(chain, frame, 0, &latched_at);
	if (ret)
		return ret;

	/* Switches in the chain have moved only now. */
	stp_sleep_until(max(*at, (chain->config.row_bits ? latched_at : changed_at) + blanking_ns));
	*at = ktime_get();
	return stp_oe_set(chain, chain->modulator->duty);
}

static int stp_multiplex_show_next(struct stp_chain *chain, ktime_t rest_until)
{
	unsigned int duty = chain->modulator->duty;
	ktime_t at = chain->slots->latch_at;
	int ret;

	if (stp_multiplex_is_dark(chain, chain->slots->next))
		ret = stp_multiplex_change_row(chain, &at);
	else if (stp_multiplex_is_dark(chain, chain->slots->next - 1))
		ret = stp_multiplex_light_row(chain, &at);
	else
		ret = stp_hw_commit(chain, stp_slots_next_frame(chain), duty, &at);
	if (ret)
		return ret;

	stp_slots_latched(chain, at);
	stp_multiplex_advance(chain, rest_until);
	return 0;
}

static int stp_multiplex_step(struct stp_chain *chain, ktime_t rest_until, bool stop_at_cycle)
{
	struct stp_slots *slots = chain->slots;
	bool dark = stp_multiplex_is_dark(chain, slots->next);
	int ret = stp_multiplex_show_next(chain, rest_until);

	/* The dark between two rows is too short to leave and come back. */
	if (!ret && dark) {
		if (stp_slots_is_between_cycles(chain) &&
		    (stop_at_cycle || slots->latch_at == rest_until))
			return 0;
		ret = stp_multiplex_show_next(chain, rest_until);
	}

	/* Slots that look the same as this one need no frame and no wake-up. */
	while (!ret && !stp_multiplex_is_dark(chain, slots->next) &&
	       stp_hw_is_latched(chain, stp_slots_next_frame(chain)))
		stp_multiplex_advance(chain, rest_until);
	return ret;
}

static ktime_t stp_multiplex_due(struct stp_chain *chain)
{
	if (stp_multiplex_blanks_with_oe(chain) && stp_multiplex_is_dark(chain, chain->slots->next))
		return chain->slots->latch_at;
	return stp_slots_due(chain);
}

const struct stp_modulator_ops stp_multiplex_ops = {
	.plan = stp_multiplex_plan,
	.is_needed = stp_multiplex_is_needed,
	.step = stp_multiplex_step,
	.due = stp_multiplex_due,
};
