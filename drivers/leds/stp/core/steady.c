// SPDX-License-Identifier: GPL-2.0
/*
 * What a chain shows while the modulator is stopped: one frame, which stays latched.
 *
 * Some parts save power while all their latches are 0. So once the dimmer has hidden
 * the frame for a while, a dark one takes its place.
 */

#include "core.h"

/* A part that saves power is slow to wake, so a dimmer that blinks must not put it to sleep. */
#define STP_SLEEP_AFTER_MS	1000

/* Returns the snapshot as one frame, with its dim cells at full or off. A panel's is dark. */
const unsigned long *stp_steady_frame(struct stp_chain *chain, bool dim_on)
{
	const struct stp_snapshot *snapshot = &chain->state->snapshot;
	const struct stp_config *config = &chain->config;
	const unsigned long *off = dim_on ? NULL : snapshot->cells.partial;
	unsigned long *frame = chain->steady->frame;

	if (stp_has_rows(chain))
		return frame;

	if (stp_has_soft_dimmer(chain) && snapshot->duty < (dim_on ? 1 : config->dimmer_max))
		off = config->fitted;
	if (!off)
		return snapshot->cells.lit;

	bitmap_andnot(frame, snapshot->cells.lit, off, config->nr_cells);
	return frame;
}

/* Light has been shown, so the time for which the dimmer was at 0 no longer counts. */
void stp_steady_stay_awake(struct stp_chain *chain)
{
	chain->steady->sleep_at = 0;
}

static bool stp_steady_may_sleep(struct stp_chain *chain)
{
	struct stp_steady *steady = chain->steady;

	if (chain->state->snapshot.duty || !chain->config.part->sleeps || !stp_has_pwm(chain)) {
		stp_steady_stay_awake(chain);
		return false;
	}

	if (!steady->sleep_at)
		steady->sleep_at = ktime_add_ms(ktime_get(), STP_SLEEP_AFTER_MS);
	return ktime_get() >= steady->sleep_at;
}

/* Shows the snapshot. Only a frame that is @timed counts towards the thread's rests. */
int stp_steady_show(struct stp_chain *chain, bool dim_on, bool timed)
{
	const unsigned long *frame = stp_steady_frame(chain, dim_on);
	ktime_t at_once = 0;

	if (stp_steady_may_sleep(chain)) {
		bitmap_zero(chain->steady->frame, chain->config.nr_bits);
		frame = chain->steady->frame;
	}
	return stp_hw_commit(chain, frame, stp_steady_duty(chain, chain->state->snapshot.duty),
			     timed ? &at_once : NULL);
}

/* Leaves only the snapshot's retained cells on, at @duty: for suspend, or for good if @final. */
void stp_steady_show_retained(struct stp_chain *chain, unsigned int duty, bool final)
{
	const struct stp_config *config = &chain->config;
	unsigned long *frame = chain->steady->frame;

	/* A panel retains nothing, so its frame stays dark. */
	bitmap_and(frame, chain->state->snapshot.cells.lit,
		   final ? config->retained_at_shutdown : config->retained_in_suspend,
		   config->nr_outputs);
	if (!duty && stp_has_soft_dimmer(chain))
		bitmap_andnot(frame, frame, config->fitted, config->nr_outputs);
	stp_hw_commit_last(chain, frame, stp_steady_duty(chain, duty), final);
}

int stp_steady_init(struct stp_chain *chain)
{
	size_t size = struct_size(chain->steady, frame, BITS_TO_LONGS(chain->config.nr_bits));

	chain->steady = devm_kzalloc(chain->dev, size, GFP_KERNEL);
	return chain->steady ? 0 : -ENOMEM;
}
