// SPDX-License-Identifier: GPL-2.0
/* Levels on a chain without rows: the plan's slots are latched one after the other. */

#include "core.h"

static void stp_levels_plan(struct stp_chain *chain, struct stp_plan *plan, u32 frame_ns)
{
	stp_plan_make(plan, frame_ns);
	if (plan->top < STP_TOP_LEVEL)
		dev_info(chain->dev, "a frame takes %u us, so %u levels are real\n",
			 frame_ns / (u32)NSEC_PER_USEC, plan->top + 1);
}

static bool stp_levels_are_needed(struct stp_chain *chain, const struct stp_snapshot *snapshot)
{
	struct stp_modulator *mod = chain->modulator;

	/* Folded in, a low dimmer would leave even the lowest level brighter than itself. */
	if (mod->folds_dimmer && snapshot->duty * mod->plan.top < chain->config.dimmer_max)
		return false;
	return snapshot->has_partial && snapshot->duty;
}

static int stp_levels_step(struct stp_chain *chain, ktime_t rest_until, bool stop_at_cycle)
{
	unsigned int shown = 0, nr_slots = chain->modulator->plan.nr_slots;
	ktime_t at = chain->slots->latch_at;
	int ret;

	ret = stp_hw_commit(chain, stp_slots_next_frame(chain), chain->modulator->duty, &at);
	if (ret)
		return ret;

	/* Slots that look the same as this one need no frame and no wake-up. */
	stp_slots_latched(chain, at);
	do {
		stp_slots_advance(chain, (chain->slots->next + 1) % nr_slots, 0, rest_until);
	} while (((!shown++ && !stop_at_cycle) || !stp_slots_is_between_cycles(chain)) &&
		 stp_hw_is_latched(chain, stp_slots_next_frame(chain)));
	return 0;
}

const struct stp_modulator_ops stp_levels_ops = {
	.plan = stp_levels_plan,
	.is_needed = stp_levels_are_needed,
	.step = stp_levels_step,
	.due = stp_slots_due,
};
