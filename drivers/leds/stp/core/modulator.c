// SPDX-License-Identifier: GPL-2.0
/*
 * Shows what one frame cannot: levels between off and full, and the rows of a panel.
 *
 * A plan says how many levels the bus has time for, and splits them into planes of
 * different weights. This file turns each snapshot into a frame for every plane and
 * row, and one of three others shows those frames for their times, a step at a time:
 * levels.c on a plain chain, and pulses.c or multiplex.c on a panel. A cycle is the
 * stretch after which a new snapshot may take over, as a mix of old and new would flash.
 *
 * A bus does not keep its speed, so the frames' time is reviewed as they go out. If it
 * has left the plan's for long enough, the next cycle begins with a new plan.
 */

#include <linux/jiffies.h>
#include <linux/sort.h>

#include "core.h"

#define STP_REVIEW_JIFFIES	(HZ / 5)
/* A slower bus spoils the levels, and is believed after 0.4 s. A faster one can wait for 3 s. */
#define STP_SLOW_REVIEWS	2
#define STP_FAST_REVIEWS	15
/* The fewest that have a median. The first review corrects probe, before anyone sees its plan. */
#define STP_FIRST_SAMPLES	3
/* Nobody can use a panel whose frames take longer, and sums of such times still fit 31 bits. */
#define STP_LONGEST_FRAME_NS	(NSEC_PER_SEC / 10)
/* This lets a CPU stop its clock, but not its power, which takes hundreds of us to come back. */
#define STP_CPU_LATENCY_US	50

/* Whether modulating would be truer than one frame. */
bool stp_modulator_is_needed(struct stp_chain *chain, const struct stp_snapshot *snapshot)
{
	const struct stp_config *config = &chain->config;
	struct stp_modulator *mod = chain->modulator;

	if (!snapshot->duty)
		return false;
	if (config->nr_rows)
		return !bitmap_empty(snapshot->cells.lit, config->nr_cells);
	if (stp_has_soft_dimmer(chain) && snapshot->duty < config->dimmer_max)
		return bitmap_intersects(snapshot->cells.lit, config->fitted, config->nr_cells);

	/* Folded in, a low dimmer would leave even the lowest level brighter than a PWM does. */
	return snapshot->has_partial &&
	       (!mod->folds_dimmer || snapshot->duty * mod->plan.top >= config->dimmer_max);
}

static void stp_modulator_report(struct stp_chain *chain)
{
	const struct stp_plan *plan = &chain->modulator->plan;
	unsigned int frame_us = plan->frame_ns / NSEC_PER_USEC;

	if (chain->config.nr_rows)
		dev_info(chain->dev, "a frame takes %u us, so the panel has %u levels at %u Hz\n",
			 frame_us, plan->top + 1, plan->refresh_hz);
	else
		dev_info(chain->dev, "a frame takes %u us, so %u levels are real\n", frame_us,
			 plan->top + 1);
}

/* In the thread, a slow console would hold up a slot. */
static void stp_modulator_report_work(struct work_struct *work)
{
	stp_modulator_report(container_of(work, struct stp_modulator, report_work)->chain);
}

static void stp_modulator_replan(struct stp_chain *chain)
{
	struct stp_modulator *mod = chain->modulator;
	struct stp_plan plan = { };
	bool refit, news;

	mod->ops->plan(chain, &plan, mod->next_frame_ns);
	refit = plan.unit_ns != mod->plan.unit_ns && !mod->folds_dimmer;
	news = plan.top != mod->plan.top || plan.refresh_hz != mod->plan.refresh_hz;
	mod->plan = plan;
	mod->next_frame_ns = 0;

	if (refit)
		stp_oe_fit_period(chain, plan.unit_ns);
	if (news)
		schedule_work(&mod->report_work);
}

static int stp_compare_samples(const void *a, const void *b)
{
	return *(const u32 *)a - *(const u32 *)b;
}

/* The median leaves out frames that an interrupt or another device has held up. */
static void stp_modulator_review(struct stp_chain *chain)
{
	struct stp_modulator *mod = chain->modulator;
	u32 frame_ns, planned_ns = mod->plan.frame_ns;

	sort(mod->samples, mod->nr_samples, sizeof(*mod->samples), stp_compare_samples, NULL);
	frame_ns = mod->samples[mod->nr_samples / 2];
	/* A chain keeps some levels however slow it gets, or no frames would show it recover. */
	if (!chain->config.nr_rows)
		frame_ns = min_t(u32, frame_ns, STP_SLOWEST_FRAME_NS);
	mod->nr_samples = 0;
	mod->reviewed_at = jiffies;

	/*
	 * Every plan has room for frames that take an eighth longer. A second eighth only makes
	 * the lowest level that much brighter, so a new plan is due from a quarter on.
	 */
	if (frame_ns > planned_ns + planned_ns / 4)
		mod->verdicts = max(mod->verdicts, 0) + 1;
	else if (frame_ns < planned_ns - planned_ns / 8)
		mod->verdicts = min(mod->verdicts, 0) - 1;
	else
		mod->verdicts = 0;

	/*
	 * The first plan rests on probe's frames, which may have been held up, and which spend
	 * time on the chip select. So if the first review finds the bus quicker, that is enough.
	 */
	if (!mod->reviewed && mod->verdicts < 0)
		mod->verdicts = -STP_FAST_REVIEWS;
	mod->reviewed = true;

	if (mod->verdicts == STP_SLOW_REVIEWS || mod->verdicts == -STP_FAST_REVIEWS) {
		mod->next_frame_ns = frame_ns;
		mod->verdicts = 0;
	}
}

int stp_modulator_step(struct stp_chain *chain, ktime_t rest_until, bool stop_at_cycle)
{
	struct stp_modulator *mod = chain->modulator;
	u32 frames = chain->hw->frames;
	int ret = mod->ops->step(chain, rest_until, stop_at_cycle);

	/* Only the last frames before a review count, so the others cost next to nothing. */
	if (ret || jiffies - mod->reviewed_at < STP_REVIEW_JIFFIES || chain->hw->frames == frames)
		return ret;

	mod->samples[mod->nr_samples++] = min_t(u32, chain->hw->frame_ns, STP_LONGEST_FRAME_NS);
	if (mod->nr_samples == (mod->reviewed ? STP_FRAME_SAMPLES : STP_FIRST_SAMPLES))
		stp_modulator_review(chain);
	return 0;
}

static void stp_modulator_fill_frames(struct stp_chain *chain, const struct stp_snapshot *snapshot)
{
	const struct stp_config *config = &chain->config;
	const struct stp_cells *cells = &snapshot->cells;
	struct stp_modulator *mod = chain->modulator;
	const struct stp_plan *plan = &mod->plan;
	unsigned int scale = mod->folds_dimmer ? snapshot->duty : config->dimmer_max;
	const unsigned long *modulated = scale < config->dimmer_max ? cells->lit : cells->partial;
	unsigned int cell, bit, plane, level, full, stride = mod->nr_rows * mod->words;
	unsigned long off;

	if (stp_has_rows(chain))
		stp_rows_spread(chain, mod->frames, cells->lit);
	else
		bitmap_copy(mod->frames, cells->lit, config->nr_cells);
	for (plane = 1; plane < plan->nr_planes; plane++)
		memcpy(mod->frames + plane * stride, mod->frames, stride * sizeof(*mod->frames));

	/* A PWM dims the GPIO lines too, so only in its place are they scaled. */
	for_each_and_bit(cell, modulated, config->has_pwm ? modulated : config->fitted,
			 config->nr_cells) {
		full = config->max_brightness[cell];
		level = test_bit(cell, cells->partial) ? cells->levels[cell] : full;
		level = stp_plan_level(plan, level * scale, full * config->dimmer_max);
		bit = cell / config->nr_outputs * mod->words * BITS_PER_LONG + config->bits_before +
		      cell % config->nr_outputs;
		off = stp_plan_planes(plan, level) ^ (BIT(plan->nr_planes) - 1);
		for (; off; off &= off - 1)
			__clear_bit(bit, mod->frames + __ffs(off) * stride);
	}

	mod->has_partial = plan->top > 1 && !bitmap_empty(modulated, config->nr_cells);
	mod->duty = mod->folds_dimmer ? config->dimmer_max : snapshot->duty;
}

/* The modulator has to be stopped or between two cycles. After an error, it has to be stopped. */
int stp_modulator_load(struct stp_chain *chain, const struct stp_snapshot *snapshot)
{
	struct stp_modulator *mod = chain->modulator;
	bool starts = !mod->active || mod->next_frame_ns;
	int ret = 0;

	if (mod->next_frame_ns)
		stp_modulator_replan(chain);
	stp_modulator_fill_frames(chain, snapshot);
	if (!starts)
		return 0;

	/* A PWM that was off takes a period to come on, which the first slot must not lose. */
	if (stp_has_pwm(chain) && !chain->hw->may_light) {
		ret = stp_hw_commit(chain, stp_modulator_frame(mod, STP_DARK, 0), mod->duty, NULL);
		stp_pwm_settle(chain);
	}

	if (!mod->active)
		cpu_latency_qos_add_request(&mod->latency, STP_CPU_LATENCY_US);
	mod->ops->start(chain);
	mod->active = true;
	return ret;
}

/* A chain is left with some slot latched. A panel goes dark, as one row would take all the duty. */
void stp_modulator_stop(struct stp_chain *chain)
{
	chain->modulator->active = false;
	/* The bus was left ready for another slot, and an ordinary frame puts it at rest. */
	stp_hw_forget_frame(chain);
	stp_hw_darken_panel(chain);
	cpu_latency_qos_remove_request(&chain->modulator->latency);
}

static void stp_modulator_cancel_report(void *work)
{
	cancel_work_sync(work);
}

static void stp_modulator_choose(struct stp_chain *chain, struct stp_modulator *mod, u32 frame_ns)
{
	mod->ops = &stp_levels_ops;
	mod->folds_dimmer = stp_samples_pwm(chain) || stp_has_soft_dimmer(chain);
	if (!stp_has_rows(chain))
		return;

	stp_rows_spread(chain, stp_modulator_frame(mod, STP_DARK, 0), NULL);
	if (stp_pulses_suit(chain, frame_ns)) {
		mod->ops = &stp_pulses_ops;
		mod->folds_dimmer = false;
	} else {
		mod->ops = &stp_multiplex_ops;
		mod->folds_dimmer |= stp_has_pwm(chain) && stp_oe_switches_rows(&chain->config);
	}
}

/* Times the bus with a frame that may be seen. A chain too slow for levels gets no modulator. */
int stp_modulator_init(struct stp_chain *chain, const unsigned long *frame)
{
	const struct stp_config *config = &chain->config;
	unsigned int words = BITS_TO_LONGS(config->nr_bits), nr_rows = config->nr_rows ?: 1;
	struct device *dev = chain->dev;
	struct stp_modulator *mod;
	s64 frame_ns;

	if (hrtimer_resolution > NSEC_PER_USEC && config->nr_rows)
		return stp_dt_error(dev, dev_fwnode(dev), "rows need high-resolution timers");
	if (hrtimer_resolution > NSEC_PER_USEC) {
		dev_info(dev, "no high-resolution timers, so 2 levels are real\n");
		return 0;
	}

	frame_ns = stp_hw_time_frame(chain, frame);
	if (frame_ns < 0)
		return frame_ns;

	mod = devm_kzalloc(dev, struct_size(mod, frames, (STP_DARK + 1) * nr_rows * words),
			   GFP_KERNEL);
	if (!mod)
		return -ENOMEM;

	chain->modulator = mod;
	mod->chain = chain;
	mod->nr_rows = nr_rows;
	mod->words = words;
	INIT_WORK(&mod->report_work, stp_modulator_report_work);

	frame_ns = min_t(s64, frame_ns, STP_LONGEST_FRAME_NS);
	stp_modulator_choose(chain, mod, frame_ns);
	mod->ops->plan(chain, &mod->plan, frame_ns);
	if (!mod->plan.whole)
		stp_modulator_report(chain);
	if (mod->plan.top == 1 && !config->nr_rows) {
		chain->modulator = NULL;
		return 0;
	}

	if (!mod->folds_dimmer && stp_oe_fit_period(chain, mod->plan.unit_ns))
		dev_warn(dev, "the PWM refuses a period that suits the levels, they may beat\n");
	if (mod->folds_dimmer && mod->plan.top < config->dimmer_max)
		dev_info(dev, "while levels show, the dimmer has %u of its %u steps\n",
			 mod->plan.top, config->dimmer_max);
	return mod->ops->init(chain) ?:
	       devm_add_action(dev, stp_modulator_cancel_report, &mod->report_work);
}
