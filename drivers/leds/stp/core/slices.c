// SPDX-License-Identifier: GPL-2.0
/*
 * Fits a scan for faults in between the picture, one slice at a time, and reports its end.
 *
 * For each slice the worker calls stp_slices_run(), puts the picture back, and then calls
 * stp_slices_pause(). That says how long the picture stays before the next slice.
 */

#include "core.h"

/*
 * Tells of a scan that has ended, unless nothing is new. The log can take milliseconds, so
 * meanwhile a panel is dark, and a chain shows all that it can without the modulator.
 */
static void stp_slices_report(struct stp_chain *chain, const struct stp_scan *scan)
{
	struct stp_slices *slices = chain->slices;

	if (!scan->status && !scan->changed && !slices->status)
		return;

	if (!stp_has_rows(chain) && !chain->health->backoff_ms)
		stp_steady_show(chain, !stp_needs_modulator(chain), true);
	slices->status = scan->status;
	slices->scanner->report(chain, scan, slices->requested);
	stp_health_note_scan(chain, scan->status);
}

/*
 * Takes the picture away, and runs one slice. The modulator has to be stopped or between two
 * cycles. A scan is @requested if a task waits for it.
 */
void stp_slices_run(struct stp_chain *chain, bool requested)
{
	const struct stp_snapshot *snapshot = stp_state_take(chain->state, false);
	struct stp_slices *slices = chain->slices;
	struct stp_slice slice = {
		.first = !slices->scanning,
		.group_size = READ_ONCE(slices->scanner->group_size),
	};
	struct stp_scan scan;

	if (!READ_ONCE(slices->scanner->lit_only))
		slice.cells = chain->config.fitted;
	else if (snapshot->duty)
		slice.cells = snapshot->cells.lit;

	if (stp_is_modulating(chain) && chain->modulator->ops->finish)
		chain->modulator->ops->finish(chain);
	slices->began_at = ktime_get();
	stp_stop_modulating(chain);

	slices->requested = requested;
	slices->scanning = !stp_hw_scan(chain, &scan, &slice);
	if (!slices->scanning)
		stp_slices_report(chain, &scan);
}

/* The picture is back after a slice, unless that has failed with @error. */
void stp_slices_pause(struct stp_chain *chain, int error)
{
	struct stp_slices *slices = chain->slices;

	if (stp_has_pwm(chain) && !stp_is_modulating(chain))
		stp_pwm_settle(chain);

	/*
	 * The pause is twice the slice. With one of only its own length, a slice on GPIOs would
	 * use up the threads' half of the CPU, and other chains would have to rest for it.
	 */
	slices->next_at = slices->began_at + 3 * (ktime_get() - slices->began_at);

	/* Without its picture, the chain would be dark from one slice to the next. */
	if (slices->scanning && error) {
		slices->scanning = false;
		stp_slices_report(chain, &(struct stp_scan) { error, "bus error" });
	}
}

/* Gives up the scan that is under way, if any. The last verdicts stay as they were. */
void stp_slices_cancel(struct stp_chain *chain)
{
	chain->slices->scanning = false;
}

int stp_slices_init(struct stp_chain *chain, const struct stp_scanner *scanner)
{
	chain->slices = devm_kzalloc(chain->dev, sizeof(*chain->slices), GFP_KERNEL);
	if (!chain->slices)
		return -ENOMEM;

	chain->slices->scanner = scanner;
	chain->slices->status = -ENODATA;
	return 0;
}
