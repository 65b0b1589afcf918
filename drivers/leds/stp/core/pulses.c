// SPDX-License-Identifier: GPL-2.0
/*
 * The rows of a panel, with a pulse of OE for each plane.
 *
 * A timer ends each pulse, so whatever is late is dark, and no plane has to outlast a
 * frame. The next frame is shifted in meanwhile, and latched in the gap between two
 * pulses. A cycle is two passes over the rows, so that most light comes at 200 Hz:
 *
 *   | 6 | 5 | 4 | 3 | 2 | 1 | 0 |  for each row, then  | 7 |  for each row
 *
 * A picture of only on and off has a cycle of one pass, with half of that light.
 *
 * The gaps are measured, and the pulses share what they leave of the cycle. Time that
 * a picture or the dimmer does not need is waited out at the cycle's end, so the light
 * of a cell does not depend on the others.
 *
 * With PREEMPT_RT the thread ends each pulse itself, so there a late one is longer.
 */

#include <linux/math64.h>

#include "core.h"

/* Lengths of a unit have this many bits after the point, as a dimmed one is only nanoseconds. */
#define STP_UNIT_SHIFT		8
/* With the GPIO's own time, a pulse that is asked to be shorter than this would not be. */
#define STP_SHORTEST_PULSE_NS	500
/* With so many planes, slots give up to 63 levels, for less CPU time than pulses take. */
#define STP_FAIR_PLANES		6
/* Some three seconds. */
#define STP_MOST_PATIENCE	256U

struct stp_pulses {
	bool overlaps;			/* frames may be shifted in during a pulse */
	unsigned int row;		/* whose turn is next */
	bool heavy;			/* that turn has the heaviest plane, and no other */
	bool in_cycle;
	ktime_t cycle_at;		/* when the cycle began, or the next is to */
	u64 unit;

	s32 *shown_excess_ns;		/* that of the last pulse, until it is known; else NULL */
	s32 shown_ns;			/* the length that it should have */
	s32 *shown_gap_ns;		/* where to note the gap after it, or NULL */

	s32 gap_ns[STP_MAX_PLANES];	/* the usual dark after each plane */
	s32 dark_ns;			/* what the pulses leave for all gaps of a row */
	unsigned int roomy;		/* the cycles in a row for which that was too much */
	unsigned int patience;		/* how many of those it takes to give the light more */
	s32 excess_ns[];		/* by row and plane: the light that is to be paid back */
};

/* Parts that detect must not see OE move between clocks, and a shared bus has others' clocks. */
static bool stp_pulses_can_overlap(struct stp_chain *chain)
{
	return stp_pin_is_atomic(&chain->gpio->le) && !stp_shares_bus(chain) &&
	       !chain->config.part->detect_ns;
}

/* The part of a frame's time that is the CPU's, and not the wire's. */
static u32 stp_pulses_work_ns(struct stp_chain *chain, u32 frame_ns)
{
	return frame_ns - min(frame_ns, stp_wire_ns(chain));
}

static void stp_pulses_plan(struct stp_chain *chain, struct stp_plan *plan, u32 frame_ns)
{
	stp_plan_make_rows(plan, frame_ns, stp_rows_dark_ns(chain, frame_ns), chain->config.nr_rows,
			   chain->config.has_levels);
	stp_plan_make_pulses(plan, stp_pulses_work_ns(chain, frame_ns),
			     stp_pulses_can_overlap(chain));
}

/* Whether this file shows a panel better than multiplex.c does. */
bool stp_pulses_suit(struct stp_chain *chain, u32 frame_ns)
{
	struct stp_plan slots, pulses;

	if (!stp_pin_is_atomic(&chain->oe->pin) || stp_oe_switches_rows(&chain->config))
		return false;
	if (stp_has_soft_dimmer(chain))
		return true;
	/* Without overlap, each plane would cost a frame's time of light. */
	if (!chain->config.has_levels || !stp_pulses_can_overlap(chain))
		return false;

	stp_plan_make_rows(&slots, frame_ns, stp_rows_dark_ns(chain, frame_ns),
			   chain->config.nr_rows, true);
	if (slots.nr_planes != STP_FAIR_PLANES)
		return true;

	/*
	 * Those slots are kept unless pulses add a plane and cost little light. The gap after
	 * each of 8 pulses is about twice a frame's work, and together they may take an eighth
	 * of a row's two turns.
	 */
	stp_pulses_plan(chain, &pulses, frame_ns);
	return pulses.nr_planes > STP_FAIR_PLANES &&
	       STP_MAX_PLANES * 2 * stp_pulses_work_ns(chain, frame_ns) <= 2 * slots.turn_ns / 8;
}

static s32 stp_pulses_sum_gaps(struct stp_chain *chain)
{
	unsigned int plane, nr_planes = chain->modulator->plan.nr_planes;
	s32 ns = 0;

	for (plane = 0; plane < nr_planes; plane++)
		ns += chain->pulses->gap_ns[plane];
	return nr_planes == 1 ? 2 * ns : ns;
}

/* Until the gaps have been measured, each is taken for a row's change, a wake-up or a frame. */
static void stp_pulses_guess_gaps(struct stp_chain *chain)
{
	const struct stp_plan *plan = &chain->modulator->plan;
	struct stp_pulses *pulses = chain->pulses;
	unsigned int plane;

	for (plane = 0; plane < plan->nr_planes; plane++) {
		pulses->gap_ns[plane] = plan->frame_ns;
		if (!plane || plane == plan->nr_planes - 1)
			pulses->gap_ns[plane] = stp_rows_dark_ns(chain, plan->frame_ns);
		else if (pulses->overlaps && plan->turn_ns / plan->top << plane > plan->frame_ns)
			pulses->gap_ns[plane] = STP_LONGEST_SPIN_NS;
	}
	pulses->dark_ns = stp_pulses_sum_gaps(chain);
	pulses->patience = 1;
}

static void stp_pulses_start(struct stp_chain *chain)
{
	struct stp_pulses *pulses = chain->pulses;

	if (chain->modulator->active || !pulses->dark_ns)
		stp_pulses_guess_gaps(chain);
	if (!chain->modulator->active)
		pulses->cycle_at = ktime_get();
	pulses->in_cycle = false;

	/* A pulse that was cut short is not made up for. */
	if (pulses->shown_excess_ns)
		*pulses->shown_excess_ns = 0;
	pulses->shown_excess_ns = NULL;
	pulses->shown_gap_ns = NULL;
}

/*
 * The light gives way at once if the gaps need a quarter of a percent more, which the plan's
 * margin covers. It takes half a percent back in a cycle, but waits longer for that each
 * time that it has had to give way, so that it cannot hunt.
 */
static void stp_pulses_follow_gaps(struct stp_chain *chain, s32 period_ns)
{
	struct stp_pulses *pulses = chain->pulses;
	s32 dark_ns = stp_pulses_sum_gaps(chain);

	pulses->roomy = dark_ns < pulses->dark_ns - period_ns / 200 ? pulses->roomy + 1 : 0;
	if (pulses->roomy >= pulses->patience) {
		pulses->dark_ns -= period_ns / 200;
	} else if (dark_ns > pulses->dark_ns + period_ns / 400) {
		pulses->dark_ns = dark_ns;
		pulses->patience = min(2 * pulses->patience, STP_MOST_PATIENCE);
	}
}

static void stp_pulses_begin_cycle(struct stp_chain *chain)
{
	struct stp_modulator *mod = chain->modulator;
	struct stp_pulses *pulses = chain->pulses;
	s32 period_ns = 2 * mod->plan.turn_ns;
	u64 light_ns;

	stp_pulses_follow_gaps(chain, period_ns);
	light_ns = max(period_ns - pulses->dark_ns, period_ns / 2);
	pulses->unit = div_u64(light_ns * mod->duty << STP_UNIT_SHIFT,
			       mod->plan.top * chain->config.dimmer_max);
	pulses->in_cycle = true;
	pulses->heavy = !mod->has_partial;
	pulses->row = 0;
}

static void stp_pulses_end_cycle(struct stp_chain *chain, ktime_t rest_until)
{
	struct stp_modulator *mod = chain->modulator;
	s64 cycle_ns = (s64)mod->plan.turn_ns * mod->nr_rows << mod->has_partial;
	struct stp_pulses *pulses = chain->pulses;
	ktime_t end = chain->oe->on_at + pulses->shown_ns;

	/* A cycle that ran late is caught up with by 1 % at most. */
	pulses->cycle_at = max3(pulses->cycle_at + cycle_ns, end - (cycle_ns >> 7), rest_until);
	pulses->in_cycle = false;

	/* A wait of a fifth of a percent would cost a wake-up, and not be seen. */
	if (pulses->cycle_at - end < cycle_ns >> 9)
		pulses->cycle_at = min(pulses->cycle_at, end);
	else
		pulses->shown_gap_ns = NULL;
}

/* Waits for the last pulse to end, and books what it got too much. */
static int stp_pulses_wait(struct stp_chain *chain)
{
	struct stp_pulses *pulses = chain->pulses;
	int ret = stp_oe_wait(chain);
	s64 excess_ns;

	if (!pulses->shown_excess_ns)
		return ret;

	/* The excess is bounded, so that a long delay is not paid back with a visible dip. */
	excess_ns = *pulses->shown_excess_ns + chain->oe->off_at - chain->oe->on_at;
	*pulses->shown_excess_ns = min_t(s64, excess_ns, pulses->shown_ns + STP_LONGEST_SPIN_NS);
	pulses->shown_excess_ns = NULL;
	return ret;
}

/* Gets from the last pulse to the moment at which the next may begin. */
static int stp_pulses_prepare(struct stp_chain *chain, const unsigned long *frame, bool new_row)
{
	struct stp_pulses *pulses = chain->pulses;
	bool outlasts_frame = pulses->shown_ns > 2 * chain->modulator->plan.frame_ns;
	ktime_t latched_at = STP_LATCH_IN_TURN;
	int ret;

	/*
	 * The interrupt that ends a shorter pulse falls into the frame, and makes the bus look
	 * slow. With PREEMPT_RT this thread ends the pulse, and would not be back in time.
	 */
	if (!new_row && pulses->overlaps && (outlasts_frame || !IS_ENABLED(CONFIG_PREEMPT_RT)))
		return stp_hw_shift(chain, frame, outlasts_frame) ?: stp_pulses_wait(chain) ?:
		       stp_hw_latch_shifted(chain);

	/* A new row's frame is better sent while the last row lets go. */
	ret = stp_pulses_wait(chain) ?: stp_oe_set(chain, 0);
	if (!ret && new_row)
		ret = stp_rows_power(chain, pulses->row);
	if (!ret)
		ret = stp_hw_commit(chain, frame, 0, &latched_at);
	if (!ret && new_row)
		stp_sleep_until(stp_rows_settled_at(chain, latched_at));
	return ret;
}

/* Gives a frame @ns of light, less what @plane has had too much. */
static int stp_pulses_show(struct stp_chain *chain, const unsigned long *frame, unsigned int plane,
			   s32 ns, bool *new_row)
{
	struct stp_pulses *pulses = chain->pulses;
	s32 *excess_ns = &pulses->excess_ns[pulses->row * STP_MAX_PLANES + plane];
	s32 *gap_ns = pulses->shown_gap_ns;
	u32 frames = chain->hw->frames;
	ktime_t off_at;
	int ret;

	/* Light that is too little for a pulse is saved up for a later cycle. */
	*excess_ns -= ns;
	pulses->shown_gap_ns = NULL;
	if (ns < STP_SHORTEST_PULSE_NS && -*excess_ns < STP_SHORTEST_PULSE_NS)
		return 0;

	ret = stp_pulses_prepare(chain, frame, *new_row);
	off_at = chain->oe->off_at;
	if (!ret)
		ret = stp_oe_pulse(chain, max(-*excess_ns, 0));
	if (ret) {
		*excess_ns = 0;
		return ret;
	}

	/*
	 * This mean is over the last eight or so, and no delay counts for more than one gap.
	 * A row that looks like the last needs no frame, but another picture's would.
	 */
	if (gap_ns && chain->hw->frames != frames)
		*gap_ns += min_t(s64, chain->oe->on_at - off_at - *gap_ns, *gap_ns) >> 3;

	*new_row = false;
	pulses->shown_excess_ns = excess_ns;
	pulses->shown_ns = ns;
	/* Shorter pulses hide less of a frame, and their gaps say nothing about full light. */
	if (chain->modulator->duty * 8 >= chain->config.dimmer_max * 7)
		pulses->shown_gap_ns = &pulses->gap_ns[plane];
	return 0;
}

/* Shows the lighter planes of a row. Those that look the same share one pulse. */
static int stp_pulses_show_light_planes(struct stp_chain *chain)
{
	struct stp_modulator *mod = chain->modulator;
	struct stp_pulses *pulses = chain->pulses;
	int ret = 0, plane = mod->plan.nr_planes - 1;
	const unsigned long *frame;
	unsigned int units, row = pulses->row;
	bool new_row = true;

	while (!ret && plane--) {
		frame = stp_modulator_frame(mod, plane, row);
		units = BIT(plane);
		while (plane && bitmap_equal(frame, stp_modulator_frame(mod, plane - 1, row),
					     chain->config.nr_bits))
			units += BIT(--plane);

		ret = stp_pulses_show(chain, frame, plane, units * pulses->unit >> STP_UNIT_SHIFT,
				      &new_row);
		if (units != BIT(plane))
			pulses->shown_gap_ns = NULL;
	}
	return ret;
}

static int stp_pulses_show_heavy_plane(struct stp_chain *chain)
{
	struct stp_modulator *mod = chain->modulator;
	unsigned int plane = mod->plan.nr_planes - 1;
	unsigned int half_units = mod->has_partial ? BIT(plane + 1) : mod->plan.top;
	bool new_row = true;

	return stp_pulses_show(chain, stp_modulator_frame(mod, plane, chain->pulses->row), plane,
			       half_units * chain->pulses->unit >> (STP_UNIT_SHIFT + 1), &new_row);
}

/* A step is one turn of one row. It returns as its last pulse begins. */
static int stp_pulses_step(struct stp_chain *chain, ktime_t rest_until, bool stop_at_cycle)
{
	struct stp_pulses *pulses = chain->pulses;
	int ret;

	if (!pulses->in_cycle)
		stp_pulses_begin_cycle(chain);

	if (pulses->heavy)
		ret = stp_pulses_show_heavy_plane(chain);
	else
		ret = stp_pulses_show_light_planes(chain);
	if (ret || ++pulses->row < chain->modulator->nr_rows)
		return ret;

	pulses->row = 0;
	if (pulses->heavy)
		stp_pulses_end_cycle(chain, rest_until);
	pulses->heavy = true;

	/* With PREEMPT_RT, the thread may leave a pulse only to come straight back. */
	return IS_ENABLED(CONFIG_PREEMPT_RT) && !pulses->in_cycle ? stp_pulses_wait(chain) : 0;
}

static ktime_t stp_pulses_due(struct stp_chain *chain)
{
	struct stp_pulses *pulses = chain->pulses;

	/* Without a wait, the next cycle is got ready during the last pulse of this one. */
	if (pulses->in_cycle || pulses->cycle_at <= chain->oe->on_at + pulses->shown_ns)
		return 0;
	return pulses->cycle_at;
}

static bool stp_pulses_is_between_cycles(struct stp_chain *chain)
{
	return !chain->pulses->in_cycle;
}

static void stp_pulses_finish(struct stp_chain *chain)
{
	stp_pulses_wait(chain);
}

static int stp_pulses_init(struct stp_chain *chain)
{
	unsigned int count = chain->config.nr_rows * STP_MAX_PLANES;

	chain->pulses = devm_kzalloc(chain->dev, struct_size(chain->pulses, excess_ns, count),
				     GFP_KERNEL);
	if (!chain->pulses)
		return -ENOMEM;

	chain->pulses->overlaps = stp_pulses_can_overlap(chain);
	return 0;
}

const struct stp_modulator_ops stp_pulses_ops = {
	.init = stp_pulses_init,
	.plan = stp_pulses_plan,
	.start = stp_pulses_start,
	.due = stp_pulses_due,
	.is_between_cycles = stp_pulses_is_between_cycles,
	.step = stp_pulses_step,
	.finish = stp_pulses_finish,
};
