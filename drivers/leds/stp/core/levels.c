// SPDX-License-Identifier: GPL-2.0
/* Levels on a chain without rows: the plan's slots are latched one after the other. */

#include "core.h"

static void stp_levels_plan(struct stp_chain *chain, struct stp_plan *plan, u32 frame_ns)
{
	stp_plan_make(plan, frame_ns);
}

/* The lightest planes take turns among the cycles, so after a scan's slice it is the next one's. */
static void stp_levels_start(struct stp_chain *chain)
{
	bool goes_on = chain->slots->next < chain->modulator->plan.nr_slots &&
		       stp_slots_is_between_cycles(chain);

	stp_slots_start(chain, goes_on ? chain->slots->next : 0);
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

/* A dark frame ends the last slot on time, which a PWM on OE would not. */
static void stp_levels_finish(struct stp_chain *chain)
{
	struct stp_modulator *mod = chain->modulator;
	ktime_t at = chain->slots->latch_at;

	if (stp_hw_commit(chain, stp_modulator_frame(mod, STP_DARK, 0), mod->duty, &at))
		return;

	/* If the slot was dark already, nothing has waited for its end. */
	stp_sleep_until(at);
	stp_slots_latched(chain, at);
}

const struct stp_modulator_ops stp_levels_ops = {
	.init = stp_slots_init,
	.plan = stp_levels_plan,
	.start = stp_levels_start,
	.due = stp_slots_due,
	.is_between_cycles = stp_slots_is_between_cycles,
	.step = stp_levels_step,
	.finish = stp_levels_finish,
};
