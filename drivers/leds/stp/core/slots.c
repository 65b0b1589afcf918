// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps time for slots that each end when the next is latched. Whatever a slot gets
 * too much, because an interrupt or the bus was late, it gets less the next time.
 */

#include "core.h"

/* How late the thread may wake without the latch being late. */
#define STP_WAKE_MARGIN_NS	(60 * NSEC_PER_USEC)
/* Few slots are longer, so with this lead most frames are shifted right after the last latch. */
#define STP_EARLY_LEAD_NS	(STP_CYCLE_NS / 2 + STP_WAKE_MARGIN_NS)

/* Returns the time at which to begin the next frame. */
ktime_t stp_slots_due(struct stp_chain *chain)
{
	struct stp_slots *slots = chain->slots;

	return slots->latch_at - (slots->shifts_early ? STP_EARLY_LEAD_NS : slots->lead_ns);
}

bool stp_slots_is_between_cycles(struct stp_chain *chain)
{
	return chain->modulator->plan.slots[chain->slots->next].starts_cycle && !chain->slots->row;
}

const unsigned long *stp_slots_next_frame(struct stp_chain *chain)
{
	unsigned int plane = chain->modulator->plan.slots[chain->slots->next].plane;

	return stp_modulator_frame(chain->modulator, plane, chain->slots->row);
}

/* Notes when the next slot really began. */
void stp_slots_latched(struct stp_chain *chain, ktime_t at)
{
	struct stp_slots *slots = chain->slots;

	/* The excess is bounded, so that a stall is not paid back with a visible dip. */
	if (slots->shown_excess_ns)
		*slots->shown_excess_ns = clamp_t(s64, at - slots->latch_at, -slots->shown_ns,
						  slots->shown_ns);
	slots->latch_at = at;
}

/* Gives the slot that has begun its time, after which slot @next of @row is due. */
void stp_slots_advance(struct stp_chain *chain, unsigned int next, unsigned int row,
		       ktime_t rest_until)
{
	const struct stp_plan *plan = &chain->modulator->plan;
	struct stp_slots *slots = chain->slots;

	slots->shown_ns = plan->slots[slots->next].length_ns;
	slots->shown_excess_ns = &slots->excess_ns[slots->row * plan->nr_slots + slots->next];
	slots->latch_at += slots->shown_ns - *slots->shown_excess_ns;
	*slots->shown_excess_ns = 0;
	slots->next = next;
	slots->row = row;

	/* A rest here lengthens the heaviest plane, or a panel's dark, which spoils no level. */
	if (slots->latch_at < rest_until && stp_slots_is_between_cycles(chain))
		slots->latch_at = rest_until;
}

/* Goes to slot @first of the first row. If the modulator is active, the present slot ends first. */
void stp_slots_start(struct stp_chain *chain, unsigned int first)
{
	const struct stp_plan *plan = &chain->modulator->plan;
	/* A plan begins with its longest slot, or with a panel's dark one and then the longest. */
	u32 longest_ns = max(plan->slots[0].length_ns, plan->slots[1].length_ns);
	struct stp_slots *slots = chain->slots;

	slots->shown_excess_ns = NULL;
	slots->next = first;
	slots->row = 0;
	if (!chain->modulator->active)
		slots->latch_at = ktime_get();

	slots->lead_ns = plan->frame_ns;
	if (stp_pin_is_atomic(&chain->gpio->le)) {
		slots->lead_ns += min_t(u32, STP_WAKE_MARGIN_NS, longest_ns / 2);
		/* The bus is held from shift to latch, and other devices need a turn. */
		slots->shifts_early = !stp_shares_bus(chain);
	}
}

/* The plan may change, so there is room for a chain's most slots, or a panel's. */
int stp_slots_init(struct stp_chain *chain)
{
	unsigned int count = chain->config.nr_rows * (STP_MAX_PLANES + 2) ?: STP_MAX_SLOTS;

	chain->slots = devm_kzalloc(chain->dev, struct_size(chain->slots, excess_ns, count),
				    GFP_KERNEL);
	return chain->slots ? 0 : -ENOMEM;
}
