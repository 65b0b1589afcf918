// SPDX-License-Identifier: GPL-2.0
/*
 * Shows what one frame cannot: levels between off and full, and the rows of a panel.
 *
 * A plan says how many levels the bus has time for, and splits them into planes of
 * different weights. This file turns each snapshot into a frame for every plane and
 * row. The worker then calls the ops, which show those frames for their times:
 * levels.c on a plain chain, and multiplex.c on a panel. A cycle is the stretch after
 * which a new snapshot may take over, as a mix of old and new would flash.
 */

#include "core.h"

/* The modulator has to be stopped or between two cycles. */
void stp_modulator_load(struct stp_chain *chain, const struct stp_snapshot *snapshot)
{
	const struct stp_config *config = &chain->config;
	struct stp_modulator *mod = chain->modulator;
	const struct stp_plan *plan = &mod->plan;
	unsigned int scale = mod->folds_dimmer ? snapshot->duty : config->dimmer_max;
	const unsigned long *modulated = scale < config->dimmer_max ? snapshot->cells.lit :
								      snapshot->cells.partial;
	unsigned int cell, bit, plane, level, full, stride = mod->nr_rows * mod->words;
	unsigned long off;

	if (stp_has_rows(chain))
		stp_rows_spread(chain, mod->frames, snapshot->cells.lit);
	else
		bitmap_copy(mod->frames, snapshot->cells.lit, config->nr_cells);
	for (plane = 1; plane < plan->nr_planes; plane++)
		memcpy(mod->frames + plane * stride, mod->frames, stride * sizeof(*mod->frames));

	for_each_set_bit(cell, modulated, config->nr_cells) {
		full = config->max_brightness[cell];
		level = test_bit(cell, snapshot->cells.partial) ? snapshot->cells.levels[cell] : full;
		level = stp_plan_level(plan, level * scale, full * config->dimmer_max);
		bit = cell / config->nr_outputs * mod->words * BITS_PER_LONG + config->bits_before +
		      cell % config->nr_outputs;
		off = stp_plan_planes(plan, level) ^ (BIT(plan->nr_planes) - 1);
		for (; off; off &= off - 1)
			__clear_bit(bit, mod->frames + __ffs(off) * stride);
	}

	mod->has_partial = plan->top > 1 && !bitmap_empty(modulated, config->nr_cells);
	mod->duty = mod->folds_dimmer ? config->dimmer_max : snapshot->duty;
	if (!mod->active)
		stp_slots_start(chain);
	mod->active = true;
}

/* A chain is left with some slot latched. A panel goes dark, as one row would take all the duty. */
void stp_modulator_stop(struct stp_chain *chain)
{
	/* The bus was left ready for another slot, and an ordinary frame puts it at rest. */
	chain->modulator->active = false;
	stp_hw_forget_frame(chain);
	stp_hw_darken_panel(chain);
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
	mod->nr_rows = nr_rows;
	mod->words = words;
	mod->ops = &stp_levels_ops;
	mod->folds_dimmer = stp_samples_pwm(chain);
	if (stp_has_rows(chain)) {
		mod->ops = &stp_multiplex_ops;
		stp_rows_spread(chain, stp_modulator_frame(mod, STP_DARK, 0), NULL);
		/* While OE is off, such switches power every row, or a decoder's first. */
		mod->folds_dimmer |= stp_has_pwm(chain) && config->rows_on_outputs &&
				     (config->rows_inverted || config->rows_decoded);
	}

	frame_ns = min_t(s64, frame_ns, NSEC_PER_SEC / 10);
	mod->ops->plan(chain, &mod->plan, frame_ns);
	if (mod->plan.top == 1 && !config->nr_rows) {
		chain->modulator = NULL;
		return 0;
	}

	if (!mod->folds_dimmer && stp_oe_fit_period(chain, mod->plan.unit_ns))
		dev_warn(dev, "the PWM refuses a period that suits the levels, they may beat\n");
	if (mod->folds_dimmer && mod->plan.top < config->dimmer_max)
		dev_info(dev, "while levels show, the dimmer has %u of its %u steps\n",
			 mod->plan.top, config->dimmer_max);
	return stp_slots_init(chain, frame_ns);
}
