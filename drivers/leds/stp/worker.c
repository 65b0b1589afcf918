// SPDX-License-Identifier: GPL-2.0
#include <linux/bitmap.h>
#include <linux/cleanup.h>
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/mutex.h>
#include <linux/seq_file.h>
#include <linux/wait.h>

#include "budget.h"
#include "config.h"
#include "detect.h"
#include "hw.h"
#include "modulator.h"
#include "retry.h"
#include "state.h"
#include "thread.h"
#include "worker.h"

/* Probe waits this long for a gap in another device's messages. */
#define STP_FIRST_FRAME_TRIES		100
#define STP_FIRST_FRAME_PAUSE_US	1000

/**
 * enum stp_phase - who may use the hardware
 * @STP_STOPPED: the holder of the power lock, before probe ends and in suspend
 * @STP_POWERING: the same, while the thread tries to get the supplies on
 * @STP_RUNNING: the holder of the worker's lock
 * @STP_SHUT_DOWN: nobody
 */
enum stp_phase {
	STP_STOPPED,
	STP_POWERING,
	STP_RUNNING,
	STP_SHUT_DOWN,
};

/**
 * struct stp_request - something that tasks wait for the thread to do
 * @pending: some task is waiting
 * @answers: how often it has been done
 * @result: what came of it the last time
 */
struct stp_request {
	bool pending;
	unsigned int answers;
	int result;
};

/**
 * struct stp_worker - the link between state and hardware
 * @dev: the chain's device
 * @config: its description
 * @state: what is wanted
 * @hw: the hardware
 * @modulator: the levels, or NULL if the chain has only on and off
 * @thread: does all that no caller waits for
 * @report: takes the outcome of each scan
 * @report_context: its first argument
 * @power_lock: Held to change @phase, and outside @lock. Supplies are switched
 *	under this lock alone: a regulator on one of the chain's GPIO lines takes
 *	@lock with the regulator core's locks held.
 * @lock_class: a class for @lock, as one chain's pins may be another chain's lines
 * @lock: protects all below
 * @phase: who may use the hardware, @modulator and @snapshot
 * @snapshot: the state as it was last taken
 * @resend: the frame has to go out even if the state is unchanged
 * @frame_ns: how long the last update that sent a frame took, with any wait for OE
 * @retry: the wait after a failure
 * @bus_budget: keeps the thread to half of the bus's time
 * @bus_rest_until: the wait that comes of that
 * @interval_ms: by job, its interval or 0
 * @job_due: by job, its next time or KTIME_MAX
 * @flush: for a snapshot to be latched between two cycles of the levels
 * @scan: for a scan
 * @answered: where those who made a request wait
 * @lit: the frame of @snapshot
 */
struct stp_worker {
	struct device *dev;
	const struct stp_config *config;
	struct stp_state *state;
	struct stp_hw *hw;
	struct stp_modulator *modulator;
	struct stp_thread thread;
	stp_scan_fn *report;
	void *report_context;

	struct mutex power_lock; /* See above. */
	struct lock_class_key lock_class;
	struct mutex lock; /* See above. */
	enum stp_phase phase;
	struct stp_snapshot snapshot;
	bool resend;
	s64 frame_ns;
	struct stp_retry retry;
	struct stp_budget bus_budget;
	ktime_t bus_rest_until;
	unsigned int interval_ms[STP_NR_JOBS];
	ktime_t job_due[STP_NR_JOBS];
	struct stp_request flush;
	struct stp_request scan;
	wait_queue_head_t answered;
	unsigned long lit[];
};

void stp_worker_kick(struct stp_worker *worker)
{
	stp_thread_kick(&worker->thread);
}

static void stp_worker_answer(struct stp_worker *worker, struct stp_request *request, int result)
{
	if (!request->pending)
		return;

	request->pending = false;
	request->result = result;
	WRITE_ONCE(request->answers, request->answers + 1);
	wake_up_all(&worker->answered);
}

/* Drops the lock while it waits. */
static int stp_worker_ask(struct stp_worker *worker, struct stp_request *request)
{
	unsigned int answers = request->answers;

	request->pending = true;
	mutex_unlock(&worker->lock);
	stp_worker_kick(worker);
	wait_event(worker->answered, READ_ONCE(request->answers) != answers);
	mutex_lock(&worker->lock);

	return request->result;
}

static bool stp_worker_is_modulating(struct stp_worker *worker)
{
	return worker->modulator && stp_modulator_due(worker->modulator) != KTIME_MAX;
}

/* After a failure this arranges the retry. It returns @error. */
static int stp_worker_handle_result(struct stp_worker *worker, int error)
{
	if (!error && !stp_retry_due(&worker->retry))
		return 0;

	stp_retry_note(&worker->retry, error);
	if (!error)
		return 0;

	worker->resend = true;
	stp_modulator_stop(worker->modulator);
	/* The old frame stays until the retry, and still obeys the dimmer. */
	stp_hw_dim(worker->hw, worker->snapshot.dimmer);
	stp_worker_answer(worker, &worker->flush, error);
	return error;
}

/* Takes a snapshot, and shows it. Only a frame that is @timed counts towards the budget. */
static int stp_worker_update(struct stp_worker *worker, ktime_t rest_until, bool timed)
{
	struct stp_snapshot *snapshot = &worker->snapshot;
	ktime_t at_once = 0;
	int ret;

	lockdep_assert_held(&worker->lock);

	worker->resend = false;
	stp_state_take(worker->state, snapshot, false);
	if (snapshot->has_partial && stp_modulator_can_show(worker->modulator, snapshot->dimmer)) {
		stp_modulator_load(worker->modulator, snapshot);
		ret = stp_modulator_step(worker->modulator, rest_until, false);
	} else {
		stp_modulator_stop(worker->modulator);
		ret = stp_hw_commit(worker->hw, snapshot->lit, snapshot->dimmer,
				    timed ? &at_once : NULL);
	}

	stp_worker_answer(worker, &worker->flush, ret);
	return stp_worker_handle_result(worker, ret);
}

int stp_worker_flush(struct stp_worker *worker)
{
	int ret;

	guard(mutex)(&worker->lock);

	if (worker->phase != STP_RUNNING)
		return worker->phase == STP_POWERING ? -EIO : -ESHUTDOWN;

	if (stp_worker_is_modulating(worker)) {
		/* Starting the cycle afresh would make every LED that is modulated flash. */
		if (stp_state_has_partial(worker->state))
			return stp_worker_ask(worker, &worker->flush);
		stp_modulator_stop(worker->modulator);
	}

	/* The caller sends the frame itself, which saves two task switches. */
	ret = stp_worker_update(worker, 0, false);
	if (ret || stp_worker_is_modulating(worker) || stp_hw_due(worker->hw) != KTIME_MAX ||
	    stp_state_is_blinking(worker->state))
		stp_worker_kick(worker);
	return ret;
}

static void stp_worker_arm(struct stp_worker *worker, enum stp_job job, ktime_t not_before)
{
	unsigned int interval_ms = worker->interval_ms[job];
	ktime_t due = ktime_add_ms(ktime_get(), interval_ms);

	worker->job_due[job] = interval_ms ? max(due, not_before) : KTIME_MAX;
}

void stp_worker_set_interval(struct stp_worker *worker, enum stp_job job, unsigned int interval_ms)
{
	guard(mutex)(&worker->lock);

	WRITE_ONCE(worker->interval_ms[job], interval_ms);
	stp_worker_arm(worker, job, 0);
	stp_worker_kick(worker);
}

unsigned int stp_worker_get_interval(struct stp_worker *worker, enum stp_job job)
{
	return READ_ONCE(worker->interval_ms[job]);
}

void stp_worker_on_scan(struct stp_worker *worker, stp_scan_fn *report, void *context)
{
	worker->report = report;
	worker->report_context = context;
}

/* The thread scans, since an ordinary task could be preempted with every LED lit. */
int stp_worker_scan(struct stp_worker *worker)
{
	guard(mutex)(&worker->lock);

	if (worker->phase != STP_RUNNING)
		return worker->phase == STP_POWERING ? -EIO : -ESHUTDOWN;
	return stp_worker_ask(worker, &worker->scan);
}

static void stp_worker_run_scan(struct stp_worker *worker)
{
	ktime_t start = ktime_get();
	struct stp_scan scan;

	stp_modulator_stop(worker->modulator);
	stp_hw_scan(worker->hw, &scan);
	stp_worker_update(worker, 0, true);
	worker->report(worker->report_context, &scan, worker->scan.pending);
	stp_worker_answer(worker, &worker->scan, scan.status);

	/* The pause is no shorter than the scan, nor than the wait for a failing bus. */
	stp_worker_arm(worker, STP_JOB_SCAN,
		       max(2 * ktime_get() - start, stp_retry_due(&worker->retry)));
}

/* Runs a scan or a refresh, if one is due. Returns 0 if so, or else when the next is due. */
static ktime_t stp_worker_run_jobs(struct stp_worker *worker, ktime_t now, ktime_t rest_until)
{
	ktime_t *due = worker->job_due;
	ktime_t next = max(min(due[STP_JOB_SCAN], due[STP_JOB_REFRESH]), rest_until);

	if (now < next && !worker->scan.pending)
		return next;

	if (worker->scan.pending || now >= due[STP_JOB_SCAN]) {
		stp_worker_run_scan(worker);
	} else {
		stp_hw_invalidate(worker->hw);
		worker->resend = true;
		stp_worker_arm(worker, STP_JOB_REFRESH, 0);
	}
	return 0;
}

/* Latches a slot, if one is due. Returns 0 if so, or else when the next is due. */
static ktime_t stp_worker_modulate(struct stp_worker *worker, ktime_t now, ktime_t rest_until)
{
	struct stp_modulator *modulator = worker->modulator;
	ktime_t due = stp_modulator_due(modulator);
	bool changed;

	if (now < due)
		return due;

	/* Changes wait for the next cycle anyway, so the poll is only for blinking. */
	stp_state_poll(worker->state, now, 0);
	changed = stp_state_has_changed(worker->state) || worker->flush.pending;

	if (changed && stp_modulator_is_between_cycles(modulator)) {
		stp_worker_update(worker, rest_until, true);
		return 0;
	}

	stp_worker_handle_result(worker, stp_modulator_step(modulator, rest_until, changed));
	return 0;
}

/* Sends a frame or moves OE, if either is due. Returns 0 if so, or else when to look again. */
static ktime_t stp_worker_send_changes(struct stp_worker *worker, ktime_t now, ktime_t rest_until)
{
	ktime_t due = stp_state_poll(worker->state, now, worker->frame_ns);
	ktime_t tick = stp_hw_due(worker->hw);
	u64 busy_ns = stp_hw_busy_ns(worker->hw);

	if (worker->resend)
		due = now;
	due = max3(due, rest_until, stp_retry_due(&worker->retry));

	if (now >= due) {
		stp_worker_update(worker, 0, true);
		if (stp_hw_busy_ns(worker->hw) != busy_ns)
			worker->frame_ns = ktime_get() - now;
	} else if (now >= tick) {
		if (stp_hw_tick(worker->hw))
			stp_worker_handle_result(worker, -EIO);
	} else {
		return min(due, tick);
	}
	return 0;
}

/* The supplies may be on even after an error. The retry is then an ordinary update. */
static int stp_worker_power_up(struct stp_worker *worker)
{
	struct stp_snapshot *snapshot = &worker->snapshot;
	int ret;

	lockdep_assert_held(&worker->power_lock);

	stp_state_poll(worker->state, ktime_get(), 0);
	stp_state_take(worker->state, snapshot, false);

	/* Partial outputs stay off in the first frame, as they would flash at full. */
	if (snapshot->has_partial && stp_modulator_can_show(worker->modulator, snapshot->dimmer))
		bitmap_andnot(snapshot->lit, snapshot->lit, snapshot->partial,
			      worker->config->nr_outputs);

	ret = stp_hw_power_up(worker->hw, snapshot->lit, snapshot->dimmer);

	guard(mutex)(&worker->lock);
	WRITE_ONCE(worker->phase, stp_hw_is_powered(worker->hw) ? STP_RUNNING : STP_POWERING);
	worker->resend = true;
	return ret;
}

static void stp_worker_try_power_up(struct stp_worker *worker)
{
	int ret = stp_worker_power_up(worker);

	guard(mutex)(&worker->lock);
	stp_worker_handle_result(worker, ret);
}

/* Returns 0 if it did something, or else when it will. */
static ktime_t stp_worker_retry_power(struct stp_worker *worker)
{
	guard(mutex)(&worker->power_lock);

	/* Until the worker runs, only the holder of the power lock changes the wait. */
	if (worker->phase != STP_POWERING)
		return 0;
	if (ktime_get() < stp_retry_due(&worker->retry))
		return stp_retry_due(&worker->retry);

	stp_worker_try_power_up(worker);
	return 0;
}

static ktime_t stp_worker_work(struct stp_thread *thread, ktime_t rest_until)
{
	struct stp_worker *worker = container_of(thread, struct stp_worker, thread);
	ktime_t now, next_job, next_frame;
	u64 busy_ns;

	if (READ_ONCE(worker->phase) == STP_POWERING)
		return stp_worker_retry_power(worker);

	guard(mutex)(&worker->lock);

	if (worker->phase != STP_RUNNING)
		return KTIME_MAX;

	now = ktime_get();
	rest_until = max(rest_until, worker->bus_rest_until);
	busy_ns = stp_hw_busy_ns(worker->hw);

	next_job = stp_worker_run_jobs(worker, now, rest_until);
	if (!next_job)
		now = ktime_get();

	if (stp_worker_is_modulating(worker))
		next_frame = stp_worker_modulate(worker, now, rest_until);
	else
		next_frame = stp_worker_send_changes(worker, now, rest_until);
	if (next_frame)
		return min(next_job, next_frame);

	busy_ns = stp_hw_busy_ns(worker->hw) - busy_ns;
	worker->bus_rest_until = stp_budget_charge(&worker->bus_budget, now + busy_ns, busy_ns);

	/* After a slot, the thread can go straight to sleep until the next. */
	if (next_job && stp_worker_is_modulating(worker)) {
		next_frame = stp_modulator_due(worker->modulator);
		return next_frame > ktime_get() ? min(next_job, next_frame) : 0;
	}
	return 0;
}

static void stp_worker_stop(struct stp_worker *worker, enum stp_phase phase,
			    const unsigned long *retained, unsigned int dimmer)
{
	struct stp_snapshot *snapshot = &worker->snapshot;

	guard(mutex)(&worker->power_lock);

	if (worker->phase == STP_SHUT_DOWN)
		return;

	mutex_lock(&worker->lock);
	WRITE_ONCE(worker->phase, phase);
	stp_modulator_stop(worker->modulator);
	stp_worker_answer(worker, &worker->flush, -ESHUTDOWN);
	stp_worker_answer(worker, &worker->scan, -ESHUTDOWN);
	mutex_unlock(&worker->lock);

	stp_state_take(worker->state, snapshot, true);
	bitmap_and(snapshot->lit, snapshot->lit, retained, worker->config->nr_outputs);
	stp_hw_leave(worker->hw, snapshot->lit, dimmer, phase == STP_SHUT_DOWN);
}

void stp_worker_suspend(struct stp_worker *worker, unsigned int dimmer)
{
	stp_worker_stop(worker, STP_STOPPED, worker->config->retained_in_suspend, dimmer);
}

void stp_worker_shut_down(struct stp_worker *worker, unsigned int dimmer)
{
	stp_worker_stop(worker, STP_SHUT_DOWN, worker->config->retained_at_shutdown, dimmer);
}

void stp_worker_resume(struct stp_worker *worker)
{
	guard(mutex)(&worker->power_lock);

	stp_worker_try_power_up(worker);
	stp_worker_kick(worker);
}

void stp_worker_show(struct stp_worker *worker, struct seq_file *file)
{
	guard(mutex)(&worker->power_lock);
	guard(mutex)(&worker->lock);

	seq_printf(file, "errors: %u\n", stp_retry_errors(&worker->retry));
	stp_hw_show(worker->hw, file);
}

static int stp_worker_add_modulator(struct stp_worker *worker)
{
	struct stp_snapshot *snapshot = &worker->snapshot;
	unsigned int nr_outputs = worker->config->nr_outputs;
	struct stp_modulator *modulator;

	stp_state_take(worker->state, snapshot, false);
	modulator = stp_modulator_create(worker->dev, worker->config, worker->hw, snapshot->lit);
	if (IS_ERR_OR_NULL(modulator))
		return PTR_ERR_OR_ZERO(modulator);

	worker->modulator = modulator;
	snapshot->partial = devm_bitmap_zalloc(worker->dev, nr_outputs, GFP_KERNEL);
	snapshot->levels = devm_kzalloc(worker->dev, nr_outputs, GFP_KERNEL);
	return snapshot->partial && snapshot->levels ? 0 : -ENOMEM;
}

static int stp_worker_show_first_frame(struct stp_worker *worker)
{
	int ret;

	guard(mutex)(&worker->power_lock);

	ret = worker->modulator ? 0 : stp_worker_add_modulator(worker);
	if (ret)
		return ret;

	return stp_worker_power_up(worker);
}

int stp_worker_start(struct stp_worker *worker)
{
	unsigned int tries = STP_FIRST_FRAME_TRIES;
	int ret;

	while ((ret = stp_worker_show_first_frame(worker)) == -EBUSY && --tries)
		fsleep(STP_FIRST_FRAME_PAUSE_US);
	if (ret)
		return dev_err_probe(worker->dev, ret, "cannot send the first frame\n");

	stp_hw_report(worker->hw);
	return stp_thread_start(&worker->thread, worker->dev, stp_worker_work);
}

static void stp_worker_drop_lock_class(void *key)
{
	lockdep_unregister_key(key);
}

struct stp_worker *stp_worker_create(struct device *dev, const struct stp_config *config,
				     struct stp_state *state, struct stp_hw *hw)
{
	struct stp_worker *worker;
	unsigned int job;

	worker = devm_kzalloc(dev, struct_size(worker, lit, BITS_TO_LONGS(config->nr_outputs)),
			      GFP_KERNEL);
	if (!worker)
		return NULL;

	lockdep_register_key(&worker->lock_class);
	if (devm_add_action_or_reset(dev, stp_worker_drop_lock_class, &worker->lock_class))
		return NULL;

	worker->dev = dev;
	worker->config = config;
	worker->state = state;
	worker->hw = hw;
	worker->snapshot.lit = worker->lit;
	mutex_init(&worker->power_lock);
	mutex_init(&worker->lock);
	lockdep_set_class(&worker->lock, &worker->lock_class);
	init_waitqueue_head(&worker->answered);
	stp_retry_init(&worker->retry, dev);
	for (job = 0; job < STP_NR_JOBS; job++)
		worker->job_due[job] = KTIME_MAX;
	return worker;
}
