// SPDX-License-Identifier: GPL-2.0
/*
 * What a chain shows while the schedule is stopped: one static frame.
 *
 * Some parts save power while all their latches are 0. So once the dimmer has hidden
 * the frame for a while, a dark one takes its place.
 */

#include "core.h"

/* A part that saves power is slow to wake, so a dimmer that blinks must not put it to sleep. */
#define STP_SLEEP_AFTER_MS	1000

/* With a soft dimmer, OE stays on at any setting, as the GPIO lines need it. */
static unsigned int stp_steady_duty(const struct stp_config *config, unsigned int duty)
{
	return config->soft_dimmer ? config->dimmer_max : duty;
}

/* Returns the snapshot as one frame, with the partial cells on or off. A panel's is dark. */
static const unsigned long *stp_steady_frame(struct stp_steady *steady, bool partial_on)
{
	const struct stp_snapshot *snapshot = steady->snapshot;
	const struct stp_config *config = steady->config;
	const unsigned long *off = partial_on ? NULL : snapshot->cells.partial;

	if (stp_has_rows(config))
		return steady->frame;

	if (config->soft_dimmer && snapshot->duty < (partial_on ? 1 : config->dimmer_max))
		off = config->fitted;
	if (!off)
		return snapshot->cells.lit;

	bitmap_andnot(steady->frame, snapshot->cells.lit, off, config->nr_cells);
	return steady->frame;
}

/* Restarts the time for which the dimmer has been at 0. */
void stp_steady_stay_awake(struct stp_steady *steady)
{
	steady->sleep_at = 0;
}

static bool stp_steady_may_sleep(struct stp_steady *steady)
{
	const struct stp_config *config = steady->config;

	if (steady->snapshot->duty || !config->part->sleeps || config->soft_dimmer) {
		stp_steady_stay_awake(steady);
		return false;
	}

	if (!steady->sleep_at)
		steady->sleep_at = ktime_add_ms(ktime_get(), STP_SLEEP_AFTER_MS);
	return ktime_get() >= steady->sleep_at;
}

/* Returns when to show the snapshot again so that the chips sleep, or KTIME_MAX. */
ktime_t stp_steady_due(const struct stp_steady *steady)
{
	return steady->sleep_at && !stp_hw_is_cleared(steady->hw) ? steady->sleep_at : KTIME_MAX;
}

/* Only a frame that is measured counts towards the bus budget. */
int stp_steady_show(struct stp_steady *steady, bool partial_on, bool measure)
{
	const unsigned long *frame = stp_steady_frame(steady, partial_on);

	if (stp_steady_may_sleep(steady)) {
		bitmap_zero(steady->frame, steady->config->nr_bits);
		frame = steady->frame;
	}
	return stp_hw_commit(steady->hw, frame,
			     stp_steady_duty(steady->config, steady->snapshot->duty),
			     measure ? &(struct stp_timing) { .measure = true } : NULL);
}

int stp_steady_power_up(struct stp_steady *steady, bool partial_on, bool resuming)
{
	return stp_hw_power_up(steady->hw, stp_steady_frame(steady, partial_on),
			       stp_steady_duty(steady->config, steady->snapshot->duty), resuming);
}

s64 stp_steady_time_frame(struct stp_steady *steady, bool partial_on)
{
	return stp_hw_time_frame(steady->hw, stp_steady_frame(steady, partial_on),
				 stp_steady_duty(steady->config, steady->snapshot->duty));
}

/* While the bus is down, an old frame stays latched. It must not be brighter than the dimmer. */
void stp_steady_limit_old_frame(struct stp_steady *steady)
{
	const struct stp_config *config = steady->config;
	unsigned int duty = steady->snapshot->duty;

	/* A soft dimmer can only turn OE off, and not if a GPIO line is on, such as a supply's. */
	if (config->soft_dimmer && duty < config->dimmer_max) {
		if (!bitmap_subset(steady->snapshot->cells.lit, config->fitted, config->nr_cells))
			return;
		duty = 0;
	}
	if (steady->hw->may_light)
		stp_oe_set(&steady->hw->oe, duty);
}

/* Leaves only the snapshot's retained cells on, at @duty: for suspend, or for good if @final. */
void stp_steady_show_retained(struct stp_steady *steady, unsigned int duty, bool final)
{
	const struct stp_config *config = steady->config;

	/* A panel retains nothing, so its frame stays dark. */
	bitmap_and(steady->frame, steady->snapshot->cells.lit,
		   final ? config->retained_at_shutdown : config->retained_in_suspend,
		   config->nr_outputs);
	if (!duty && config->soft_dimmer)
		bitmap_andnot(steady->frame, steady->frame, config->fitted, config->nr_outputs);
	stp_hw_commit_last(steady->hw, steady->frame, stp_steady_duty(config, duty), final);
}

int stp_steady_init(struct stp_steady *steady, struct stp_hw *hw,
		    const struct stp_snapshot *snapshot)
{
	steady->config = hw->config;
	steady->hw = hw;
	steady->snapshot = snapshot;
	steady->frame = devm_bitmap_zalloc(hw->config->dev, hw->config->nr_bits, GFP_KERNEL);
	return steady->frame ? 0 : -ENOMEM;
}
