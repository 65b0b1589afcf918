// SPDX-License-Identifier: GPL-2.0
#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/hrtimer.h>
#include <linux/math64.h>

#include "config.h"
#include "hw.h"
#include "modulator.h"
#include "plan.h"
#include "state.h"

/* How late the thread may wake without the latch being late. */
#define STP_WAKE_MARGIN_NS	(60 * NSEC_PER_USEC)

/**
 * struct stp_modulator - a plan, and how far it has got
 * @config: the chain's description
 * @hw: its hardware
 * @plan: the schedule
 * @lead_ns: how long before its latch a slot's frame is begun
 * @folds_dimmer: the dimmer scales the levels, and OE stays on
 * @duty: the duty of OE
 * @active: it is running
 * @shown: the slot that is latched, or -1 before the first
 * @next: the slot to latch next
 * @latch_at: when that is due
 * @excess_ns: by slot, how much too long it last showed, and is to show less next time
 * @words: the length of one plane
 * @planes: the frames, one after another
 */
struct stp_modulator {
	const struct stp_config *config;
	struct stp_hw *hw;
	struct stp_plan plan;
	unsigned int lead_ns;
	bool folds_dimmer;
	unsigned int duty;
	bool active;
	int shown;
	unsigned int next;
	ktime_t latch_at;
	s32 excess_ns[STP_MAX_SLOTS];
	unsigned int words;
	unsigned long planes[];
};

static unsigned long *stp_modulator_plane(struct stp_modulator *modulator, unsigned int plane)
{
	return modulator->planes + plane * modulator->words;
}

static const unsigned long *stp_modulator_next_frame(struct stp_modulator *modulator)
{
	return stp_modulator_plane(modulator, modulator->plan.slots[modulator->next].plane);
}

bool stp_modulator_can_show(const struct stp_modulator *modulator, unsigned int dimmer)
{
	/* Folded in, a low dimmer would leave even the lowest level brighter than itself. */
	if (modulator->folds_dimmer)
		return dimmer * modulator->plan.top >= modulator->config->dimmer_max;
	return dimmer;
}

static void stp_modulator_draw(struct stp_modulator *modulator, const struct stp_snapshot *snapshot)
{
	const struct stp_config *config = modulator->config;
	const struct stp_plan *plan = &modulator->plan;
	unsigned int scale = modulator->folds_dimmer ? snapshot->dimmer : config->dimmer_max;
	const unsigned long *modulated = scale < config->dimmer_max ? snapshot->lit :
								      snapshot->partial;
	unsigned int output, plane, level, full;
	unsigned long planes;

	for (plane = 0; plane < plan->nr_planes; plane++)
		bitmap_andnot(stp_modulator_plane(modulator, plane), snapshot->lit, modulated,
			      config->nr_outputs);

	for_each_set_bit(output, modulated, config->nr_outputs) {
		full = config->max_brightness[output];
		level = test_bit(output, snapshot->partial) ? snapshot->levels[output] : full;
		level = stp_plan_level(plan, level * scale, full * config->dimmer_max);
		planes = stp_plan_planes(plan, level);
		for_each_set_bit(plane, &planes, STP_MAX_PLANES)
			__set_bit(output, stp_modulator_plane(modulator, plane));
	}
}

void stp_modulator_load(struct stp_modulator *modulator, const struct stp_snapshot *snapshot)
{
	stp_modulator_draw(modulator, snapshot);
	modulator->duty = modulator->folds_dimmer ? modulator->config->dimmer_max :
						    snapshot->dimmer;
	if (modulator->active)
		return;

	modulator->active = true;
	modulator->shown = -1;
	modulator->next = 0;
	modulator->latch_at = ktime_get();
}

bool stp_modulator_is_between_cycles(const struct stp_modulator *modulator)
{
	return modulator->plan.slots[modulator->next].starts_cycle;
}

static void stp_modulator_advance(struct stp_modulator *modulator, ktime_t rest_until)
{
	unsigned int slot = modulator->next;

	modulator->latch_at += modulator->plan.slots[slot].length_ns - modulator->excess_ns[slot];
	modulator->excess_ns[slot] = 0;
	modulator->shown = slot;
	modulator->next = slot + 1 < modulator->plan.nr_slots ? slot + 1 : 0;

	/* A rest here lengthens the heaviest plane, which keeps the levels in their order. */
	if (stp_modulator_is_between_cycles(modulator) && modulator->latch_at < rest_until)
		modulator->latch_at = rest_until;
}

int stp_modulator_step(struct stp_modulator *modulator, ktime_t rest_until, bool stop_at_cycle)
{
	ktime_t latched_at = modulator->latch_at;
	bool may_wrap = !stop_at_cycle;
	s32 length_ns;
	int ret;

	ret = stp_hw_commit(modulator->hw, stp_modulator_next_frame(modulator), modulator->duty,
			    &latched_at);
	if (ret)
		return ret;

	/* The excess is bounded, so that a stall is not paid back with a visible dip. */
	if (modulator->shown >= 0) {
		length_ns = modulator->plan.slots[modulator->shown].length_ns;
		modulator->excess_ns[modulator->shown] =
			clamp_t(s64, latched_at - modulator->latch_at, -length_ns, length_ns);
	}
	modulator->latch_at = latched_at;
	stp_modulator_advance(modulator, rest_until);

	/* Slots that look the same as this one need no frame and no wake-up. */
	while ((may_wrap || !stp_modulator_is_between_cycles(modulator)) &&
	       stp_hw_is_latched(modulator->hw, stp_modulator_next_frame(modulator))) {
		stp_modulator_advance(modulator, rest_until);
		may_wrap = false;
	}
	return 0;
}

void stp_modulator_stop(struct stp_modulator *modulator)
{
	if (!modulator || !modulator->active)
		return;

	/* The bus was left ready for another slot, and an ordinary frame puts it at rest. */
	modulator->active = false;
	stp_hw_invalidate(modulator->hw);
}

ktime_t stp_modulator_due(const struct stp_modulator *modulator)
{
	if (!modulator || !modulator->active)
		return KTIME_MAX;
	return modulator->latch_at - modulator->lead_ns;
}

static unsigned int stp_modulator_lead_ns(struct stp_modulator *modulator, u32 frame_ns)
{
	if (!stp_hw_latches_on_time(modulator->hw))
		return frame_ns;

	/*
	 * The bus and the worker's lock are held from shift to latch. Take them
	 * late if others need the bus, or if the mutex never hands over to a
	 * lower priority. Otherwise shift right after the last latch, which
	 * saves a wake-up.
	 */
	if (modulator->config->shared_bus || IS_ENABLED(CONFIG_PREEMPT_RT))
		return frame_ns + STP_WAKE_MARGIN_NS;
	return STP_CYCLE_NS / 2 + STP_WAKE_MARGIN_NS;
}

static void stp_modulator_suit_dimmer(struct stp_modulator *modulator, struct device *dev)
{
	const struct stp_config *config = modulator->config;

	/* Parts that detect must not be clocked under a running PWM. */
	modulator->folds_dimmer = config->has_pwm && config->part->detect_ns;

	if (!modulator->folds_dimmer) {
		if (stp_hw_fit_period(modulator->hw, modulator->plan.unit_ns))
			dev_warn(dev, "the PWM refuses a period that suits the levels, they may beat\n");
	} else if (modulator->plan.top < config->dimmer_max) {
		dev_info(dev, "while levels show, the dimmer has %u of its %u steps\n",
			 modulator->plan.top, config->dimmer_max);
	}
}

struct stp_modulator *stp_modulator_create(struct device *dev, const struct stp_config *config,
					   struct stp_hw *hw, const unsigned long *frame)
{
	unsigned int words = BITS_TO_LONGS(config->nr_outputs);
	struct stp_modulator *modulator;
	s64 frame_ns;

	if (!config->has_levels)
		return NULL;

	if (hrtimer_resolution > NSEC_PER_USEC) {
		dev_info(dev, "no high-resolution timers, so 2 levels are real\n");
		return NULL;
	}

	frame_ns = stp_hw_time_frame(hw, frame);
	if (frame_ns < 0)
		return ERR_PTR(frame_ns);

	modulator = devm_kzalloc(dev, struct_size(modulator, planes, STP_MAX_PLANES * words),
				 GFP_KERNEL);
	if (!modulator)
		return ERR_PTR(-ENOMEM);

	stp_plan_make(&modulator->plan, frame_ns);
	if (modulator->plan.top < STP_TOP_LEVEL)
		dev_info(dev, "a frame takes %llu us, so %u levels are real\n",
			 div_u64(frame_ns, NSEC_PER_USEC), modulator->plan.top + 1);
	if (modulator->plan.top == 1)
		return NULL;

	modulator->config = config;
	modulator->hw = hw;
	modulator->words = words;
	modulator->lead_ns = stp_modulator_lead_ns(modulator, frame_ns);
	stp_modulator_suit_dimmer(modulator, dev);
	return modulator;
}
