/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Decides when the state goes to the hardware, and owns the locks for that.
 * Every call sleeps and takes those locks itself, unless it says otherwise.
 */
#ifndef LEDS_STP_WORKER_H
#define LEDS_STP_WORKER_H

#include <linux/types.h>

struct device;
struct seq_file;
struct stp_config;
struct stp_hw;
struct stp_scan;
struct stp_state;
struct stp_worker;

/**
 * enum stp_job - what the worker can do at an interval
 * @STP_JOB_REFRESH: send the frame again
 * @STP_JOB_SCAN: look for faulty LEDs
 * @STP_NR_JOBS: their number
 */
enum stp_job {
	STP_JOB_REFRESH,
	STP_JOB_SCAN,
	STP_NR_JOBS,
};

/**
 * typedef stp_scan_fn - takes the outcome of each scan
 * @context: as given to stp_worker_on_scan()
 * @scan: the outcome
 * @requested: somebody asked for this scan
 *
 * Context: The worker's thread, with its lock held, and never after its shutdown.
 */
typedef void stp_scan_fn(void *context, const struct stp_scan *scan, bool requested);

/**
 * stp_worker_create() - make a worker that lasts until unbind, and does nothing yet
 * @dev: the chain's device
 * @config: its description
 * @state: what it is to show
 * @hw: where
 *
 * Context: Probe.
 * Return: the worker, or NULL without memory.
 */
struct stp_worker *stp_worker_create(struct device *dev, const struct stp_config *config,
				     struct stp_state *state, struct stp_hw *hw);

/**
 * stp_worker_start() - show the state for the first time, and start the thread
 * @worker: the worker, whose hardware has been started and is its own from now on
 *
 * Context: Probe.
 * Return: 0, or an error that has been logged.
 */
int stp_worker_start(struct stp_worker *worker);

/**
 * stp_worker_kick() - have a change of the state shown soon
 * @worker: the worker
 *
 * Context: Any.
 */
void stp_worker_kick(struct stp_worker *worker);

/**
 * stp_worker_flush() - show the state, and wait until it is latched
 * @worker: the worker
 *
 * Context: May be called with the regulator core's locks held.
 * Return: 0, the hardware's error, or -ESHUTDOWN while suspended or shut down.
 * The worker goes on trying after an error.
 */
int stp_worker_flush(struct stp_worker *worker);

/**
 * stp_worker_suspend() - stop, and leave at most the outputs that are retained in suspend
 * @worker: the worker
 * @dimmer: the duty to leave them at
 */
void stp_worker_suspend(struct stp_worker *worker, unsigned int dimmer);

/**
 * stp_worker_resume() - show the state again; a failure is logged and retried
 * @worker: the worker
 */
void stp_worker_resume(struct stp_worker *worker);

/**
 * stp_worker_shut_down() - stop for good, and leave the outputs that are retained then
 * @worker: the worker; a second call does nothing
 * @dimmer: the duty to leave them at
 */
void stp_worker_shut_down(struct stp_worker *worker, unsigned int dimmer);

/* Has a job done every @interval_ms, or never for 0. */
void stp_worker_set_interval(struct stp_worker *worker, enum stp_job job, unsigned int interval_ms);

/* Returns a job's interval. This suits any context. */
unsigned int stp_worker_get_interval(struct stp_worker *worker, enum stp_job job);

/* Names who takes the outcomes. It has to come before the first scan, and takes no lock. */
void stp_worker_on_scan(struct stp_worker *worker, stp_scan_fn *report, void *context);

/**
 * stp_worker_scan() - look for faulty LEDs, and wait until the outcome is reported
 * @worker: the worker of a chain that can scan
 *
 * Return: the scan's status, or -ESHUTDOWN.
 */
int stp_worker_scan(struct stp_worker *worker);

/* Prints the counters of the worker and the hardware, for debugfs. */
void stp_worker_show(struct stp_worker *worker, struct seq_file *file);

#endif
