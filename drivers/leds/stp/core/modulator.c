// SPDX-License-Identifier: GPL-2.0
/* Shows levels between off and full, by latching the slots of a plan in turn. */

#include <linux/bitmap.h>
#include <linux/math64.h>
#include <linux/seq_file.h>

#include "core.h"

/* How late the thread may wake without the latch being late. */
#define STP_WAKE_MARGIN_NS	(60 * NSEC_PER_USEC)

struct stp_modulator {
	struct stp_plan plan;
	unsigned int lead_ns;		/* how long before its latch a frame is begun */
	bool folds_dimmer;		/* the dimmer scales the levels, and OE stays on */
	unsigned int duty;
	bool active;
	int shown;			/* the slot that is latched, or -1 before the first */
	unsigned int next;
	ktime_t latch_at;		/* when that one is due */
	s32 excess_ns[STP_MAX_SLOTS];	/* by how much each was too long, and will be shorter */
	unsigned int words;
	unsigned long planes[];
};

static unsigned long *stp_modulator_plane(struct stp_modulator *mod, unsigned int plane)
{
	return mod->planes + plane * mod->words;
}

static const unsigned long *stp_modulator_next_frame(struct stp_modulator *mod)
{
	return stp_modulator_plane(mod, mod->plan.slots[mod->next].plane);
}

/* Whether modulating would be truer than on and off. */
bool stp_modulator_is_needed(struct stp_chain *chain, const struct stp_snapshot *snapshot)
{
	struct stp_modulator *mod = chain->modulator;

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
	unsigned int output, plane, level, full;
	unsigned long planes;

	for (plane = 0; plane < plan->nr_planes; plane++)
		bitmap_andnot(stp_modulator_plane(mod, plane), snapshot->lit, modulated,
			      config->nr_outputs);

	for_each_set_bit(output, modulated, config->nr_outputs) {
		full = config->max_brightness[output];
		level = test_bit(output, snapshot->partial) ? snapshot->levels[output] : full;
		level = stp_plan_level(plan, level * scale, full * config->dimmer_max);
		planes = stp_plan_planes(plan, level);
		for_each_set_bit(plane, &planes, STP_MAX_PLANES)
			__set_bit(output, stp_modulator_plane(mod, plane));
	}

	mod->duty = mod->folds_dimmer ? config->dimmer_max : snapshot->duty;
	if (mod->active)
		return;

	mod->active = true;
	mod->shown = -1;
	mod->next = 0;
	mod->latch_at = ktime_get();
}

bool stp_modulator_is_between_cycles(struct stp_chain *chain)
{
	struct stp_modulator *mod = chain->modulator;

	return mod->plan.slots[mod->next].starts_cycle;
}

static void stp_modulator_advance(struct stp_modulator *mod, ktime_t rest_until)
{
	unsigned int slot = mod->next;

	mod->latch_at += mod->plan.slots[slot].length_ns - mod->excess_ns[slot];
	mod->excess_ns[slot] = 0;
	mod->shown = slot;
	mod->next = slot + 1 < mod->plan.nr_slots ? slot + 1 : 0;

	/* A rest here lengthens the heaviest plane, which keeps the levels in their order. */
	if (mod->plan.slots[mod->next].starts_cycle && mod->latch_at < rest_until)
		mod->latch_at = rest_until;
}

/**
 * stp_modulator_step() - latch the next slot, at its time
 * @chain: the chain
 * @rest_until: no new cycle may begin before this time
 * @stop_at_cycle: new levels are waiting, so the next cycle must not be skipped into
 *
 * Return: 0 or the hardware's error.
 */
int stp_modulator_step(struct stp_chain *chain, ktime_t rest_until, bool stop_at_cycle)
{
	struct stp_modulator *mod = chain->modulator;
	ktime_t latched_at = mod->latch_at;
	bool may_wrap = !stop_at_cycle;
	s32 length_ns;
	int ret;

	ret = stp_hw_commit(chain, stp_modulator_next_frame(mod), mod->duty, &latched_at);
	if (ret)
		return ret;

	/* The excess is bounded, so that a stall is not paid back with a visible dip. */
	if (mod->shown >= 0) {
		length_ns = mod->plan.slots[mod->shown].length_ns;
		mod->excess_ns[mod->shown] = clamp_t(s64, latched_at - mod->latch_at, -length_ns,
						     length_ns);
	}
	mod->latch_at = latched_at;
	stp_modulator_advance(mod, rest_until);

	/* Slots that look the same as this one need no frame and no wake-up. */
	while ((may_wrap || !stp_modulator_is_between_cycles(chain)) &&
	       stp_hw_is_latched(chain, stp_modulator_next_frame(mod))) {
		stp_modulator_advance(mod, rest_until);
		may_wrap = false;
	}
	return 0;
}

/* Returns the time for the next step. */
ktime_t stp_modulator_due(struct stp_chain *chain)
{
	struct stp_modulator *mod = chain->modulator;

	return mod->active ? mod->latch_at - mod->lead_ns : KTIME_MAX;
}

/* This leaves some slot latched. */
void stp_modulator_stop(struct stp_chain *chain)
{
	if (!chain->modulator->active)
		return;

	/* The bus was left ready for another slot, and an ordinary frame puts it at rest. */
	chain->modulator->active = false;
	chain->hw->cache_valid = false;
}

void stp_modulator_print_plan(struct stp_chain *chain, struct seq_file *file)
{
	const struct stp_plan *plan = &chain->modulator->plan;
	unsigned int i, cycles = 0;

	for (i = 0; i < plan->nr_slots; i++)
		cycles += plan->slots[i].starts_cycle;

	seq_printf(file, "levels: %u\n", plan->top + 1);
	seq_printf(file, "refresh_hz: %u\n", (u32)NSEC_PER_SEC / (plan->top * plan->unit_ns / cycles));
}

static unsigned int stp_modulator_lead_ns(struct stp_chain *chain, u32 frame_ns)
{
	if (!stp_pin_is_atomic(&chain->bus->le))
		return frame_ns;

	/*
	 * The bus and the worker's lock are held from shift to latch. Take them
	 * late if others need the bus, or if the mutex never hands over to a
	 * lower priority. Otherwise shift right after the last latch, which
	 * saves a wake-up.
	 */
	if (chain->config.shared_bus || IS_ENABLED(CONFIG_PREEMPT_RT))
		return frame_ns + STP_WAKE_MARGIN_NS;
	return STP_CYCLE_NS / 2 + STP_WAKE_MARGIN_NS;
}

/* Times the bus with a frame that may be seen. A chain that is too slow gets no modulator. */
int stp_modulator_init(struct stp_chain *chain, const unsigned long *frame)
{
	const struct stp_config *config = &chain->config;
	unsigned int words = BITS_TO_LONGS(config->nr_outputs);
	struct device *dev = chain->dev;
	struct stp_modulator *mod;
	s64 frame_ns;

	if (hrtimer_resolution > NSEC_PER_USEC) {
		dev_info(dev, "no high-resolution timers, so 2 levels are real\n");
		return 0;
	}

	frame_ns = stp_hw_time_frame(chain, frame);
	if (frame_ns < 0)
		return frame_ns;

	mod = devm_kzalloc(dev, struct_size(mod, planes, STP_MAX_PLANES * words), GFP_KERNEL);
	if (!mod)
		return -ENOMEM;

	stp_plan_make(&mod->plan, frame_ns);
	if (mod->plan.top < STP_TOP_LEVEL)
		dev_info(dev, "a frame takes %llu us, so %u levels are real\n",
			 div_u64(frame_ns, NSEC_PER_USEC), mod->plan.top + 1);
	if (mod->plan.top == 1)
		return 0;

	chain->modulator = mod;
	mod->words = words;
	mod->lead_ns = stp_modulator_lead_ns(chain, frame_ns);
	mod->folds_dimmer = stp_samples_pwm(chain);

	if (!mod->folds_dimmer && stp_oe_fit_period(chain, mod->plan.unit_ns))
		dev_warn(dev, "the PWM refuses a period that suits the levels, they may beat\n");
	if (mod->folds_dimmer && mod->plan.top < config->dimmer_max)
		dev_info(dev, "while levels show, the dimmer has %u of its %u steps\n",
			 mod->plan.top, config->dimmer_max);
	return 0;
}
