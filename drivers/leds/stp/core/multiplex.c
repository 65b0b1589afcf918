// SPDX-License-Identifier: GPL-2.0
/*
 * The rows of a panel, in slots that each end when the next is latched.
 *
 * A row's turn begins with a dark slot, in which the row is changed, and goes on with
 * the slots of the plan up to the next dark one. When every row has had that turn, the
 * plan's next turn follows.
 *
 * Where OE is a GPIO that does not sleep, each turn's light is one pulse of it. That
 * makes the dark without a frame. Except with PREEMPT_RT, it also ends the light if the
 * thread is held up. If OE has to stay on because it switches rows, the pulse is renewed
 * in each dark slot.
 */

#include "core.h"

/*
 * The dark that follows a pulse begins with waking the thread, which takes some 3000
 * instructions. Where that is longer than this, the rest comes out of the plan's margin.
 */
#define STP_WAKE_UP_NS	3000

static bool stp_multiplex_pulses_oe(struct stp_chain *chain)
{
	return stp_pin_is_atomic(&chain->oe->pin);
}

static bool stp_multiplex_blanks_with_oe(struct stp_chain *chain)
{
	return stp_multiplex_pulses_oe(chain) && !stp_oe_switches_rows(&chain->config);
}

static void stp_multiplex_plan(struct stp_chain *chain, struct stp_plan *plan, u32 frame_ns)
{
	u32 dark_ns = stp_rows_dark_ns(chain, frame_ns);

	if (stp_multiplex_blanks_with_oe(chain))
		dark_ns += STP_WAKE_UP_NS;
	stp_plan_make_rows(plan, frame_ns, dark_ns, chain->config.nr_rows,
			   chain->config.has_levels || chain->modulator->folds_dimmer);
}

static void stp_multiplex_start(struct stp_chain *chain)
{
	stp_slots_start(chain, 0);
}

static int stp_multiplex_commit(struct stp_chain *chain, ktime_t *at)
{
	return stp_hw_commit(chain, stp_slots_next_frame(chain),
			     stp_multiplex_pulses_oe(chain) ? 0 : chain->modulator->duty, at);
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

/* However much a turn is owed, it gets no more than an eighth above its time. */
static u32 stp_multiplex_longest_turn_ns(struct stp_chain *chain)
{
	return chain->modulator->plan.turn_ns + chain->modulator->plan.turn_ns / 8;
}

/* Ends the light of one row, and powers the next. */
static int stp_multiplex_change_row(struct stp_chain *chain, ktime_t *at)
{
	int ret;

	if (stp_multiplex_blanks_with_oe(chain)) {
		ret = stp_oe_wait(chain) ?: stp_oe_set(chain, 0);
		*at = chain->slots->shown_excess_ns ? chain->oe->off_at : ktime_get();
	} else {
		ret = stp_multiplex_commit(chain, at);
		if (!ret && stp_multiplex_pulses_oe(chain))
			ret = stp_oe_pulse(chain, stp_multiplex_longest_turn_ns(chain));
		/* OE may have been off, which for switches on the outputs is another row. */
		if (!ret && stp_has_pwm(chain) && chain->config.rows_on_outputs)
			stp_pwm_settle(chain);
	}
	return ret ?: stp_rows_power(chain, chain->slots->row);
}

static u32 stp_multiplex_light_ns(struct stp_chain *chain)
{
	const struct stp_plan *plan = &chain->modulator->plan;
	const s32 *excess_ns = &chain->slots->excess_ns[chain->slots->row * plan->nr_slots];
	unsigned int i = chain->slots->next;
	s32 ns = 0;

	for (; i < plan->nr_slots && !stp_multiplex_is_dark(chain, i); i++)
		ns += plan->slots[i].length_ns - excess_ns[i];
	return clamp_t(s32, ns, 0, stp_multiplex_longest_turn_ns(chain));
}

/* Begins the light of a row. Its frame is on its way while the last row lets go. */
static int stp_multiplex_light_row(struct stp_chain *chain, ktime_t *at)
{
	ktime_t settled_at = chain->rows->changed_at + chain->config.blanking_ns;
	ktime_t latched_at = STP_LATCH_IN_TURN;
	int ret;

	if (!stp_multiplex_blanks_with_oe(chain)) {
		/* After a long dark slot, too little is left of the pulse that began in it. */
		if (stp_multiplex_pulses_oe(chain) &&
		    max(*at, ktime_get()) + stp_multiplex_light_ns(chain) > chain->oe->off_at) {
			stp_sleep_until(*at - chain->slots->lead_ns);
			ret = stp_oe_pulse(chain, chain->slots->lead_ns +
						  stp_multiplex_longest_turn_ns(chain));
			if (ret)
				return ret;
			settled_at = ktime_get() + chain->config.blanking_ns;
		}

		if (chain->slots->shifts_early)
			*at = max(*at, settled_at);
		else
			stp_sleep_until(max(*at - chain->slots->lead_ns,
					    settled_at - stp_wire_ns(chain)));
		return stp_multiplex_commit(chain, at);
	}

	ret = stp_multiplex_commit(chain, &latched_at);
	if (ret)
		return ret;

	stp_sleep_until(max(*at, stp_rows_settled_at(chain, latched_at)));
	ret = stp_oe_pulse(chain, stp_multiplex_light_ns(chain));
	*at = chain->oe->on_at;
	return ret;
}

static int stp_multiplex_show_next(struct stp_chain *chain, ktime_t rest_until)
{
	ktime_t at = chain->slots->latch_at;
	int ret;

	if (stp_multiplex_is_dark(chain, chain->slots->next))
		ret = stp_multiplex_change_row(chain, &at);
	else if (stp_multiplex_is_dark(chain, chain->slots->next - 1))
		ret = stp_multiplex_light_row(chain, &at);
	else
		ret = stp_multiplex_commit(chain, &at);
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
	/* That step sleeps until the pulse's own timer wakes it. */
	if (stp_multiplex_blanks_with_oe(chain) && stp_multiplex_is_dark(chain, chain->slots->next))
		return 0;
	return stp_slots_due(chain);
}

const struct stp_modulator_ops stp_multiplex_ops = {
	.init = stp_slots_init,
	.plan = stp_multiplex_plan,
	.start = stp_multiplex_start,
	.due = stp_multiplex_due,
	.is_between_cycles = stp_slots_is_between_cycles,
	.step = stp_multiplex_step,
};
