// SPDX-License-Identifier: GPL-2.0
/*
 * Decides when the state goes to the hardware, and owns the locks for that.
 *
 * Each chain has a real-time thread, which repeatedly does whichever of these is due:
 *
 * - Until the supplies are on, it retries switching them.
 * - It runs a slice of a scan, takes a snapshot of the state, or both. It then outputs
 *   a static frame, or one cycle of the schedule, during which it sleeps with the lock held.
 * - It advances a PWM that had to be held for a frame (see oe-pwm.c).
 *
 * With nothing due, it sleeps until the earliest of those times, or until a writer kicks it.
 * After an error it retries with a backoff. It is throttled so that it uses at most half of
 * its bus's time, and the threads of all chains at most half of each CPU's.
 *
 * A task that waits for its change to show sends the frame itself, unless modulation or
 * blinking is active. Then it asks the thread, so those never wait for a preempted writer.
 */

#include <linux/iopoll.h>
#include <linux/kthread.h>

#include "core.h"

static bool stp_worker_schedule_runs(const struct stp_worker *worker)
{
	return stp_has_schedule(worker) && READ_ONCE(worker->schedule->running);
}

static bool stp_worker_needs_schedule(const struct stp_worker *worker)
{
	return stp_has_schedule(worker) &&
	       stp_schedule_should_run(worker->schedule, &worker->state->snapshot);
}

/* Partial LEDs go off if the bus still works, or one of their planes would stay latched. */
static void stp_worker_stop_schedule(struct stp_worker *worker)
{
	if (!stp_worker_schedule_runs(worker))
		return;

	stp_schedule_stop(worker->schedule);
	if (!stp_has_rows(worker->hw->config))
		stp_steady_show(&worker->steady, false, false);
}

static ktime_t stp_worker_measure_due(const struct stp_worker *worker)
{
	if (!stp_has_schedule(worker))
		return KTIME_MAX;
	return stp_schedule_measure_due(worker->schedule, &worker->state->snapshot);
}

static int stp_worker_measure(struct stp_worker *worker, bool partial_on)
{
	s64 frame_ns = stp_steady_time_frame(&worker->steady, partial_on);

	if (frame_ns < 0)
		return frame_ns;

	stp_schedule_set_frame_time(worker->schedule, frame_ns);
	return 0;
}

/* Returns when a static frame has to be sent again even if nothing changes, or KTIME_MAX. */
static ktime_t stp_worker_resend_due(const struct stp_worker *worker)
{
	if (worker->health.backoff_ms)
		return worker->health.retry_at;
	return min(stp_steady_due(&worker->steady), stp_worker_measure_due(worker));
}

static void stp_worker_set_phase(struct stp_worker *worker, enum stp_phase phase)
{
	int status = phase == STP_POWERING ? -EIO : -ESHUTDOWN;

	WRITE_ONCE(worker->phase, phase);
	stp_thread_set_status(&worker->thread, phase == STP_RUNNING ? 0 : status);
}

/* After an error, this makes the chain safe and arranges the retry. It returns @error. */
static int stp_worker_note_result(struct stp_worker *worker, int error)
{
	if (error) {
		stp_worker_stop_schedule(worker);
		stp_steady_limit_old_frame(&worker->steady);
	}
	if (error || worker->health.backoff_ms)
		stp_health_note_update(&worker->health, error);
	return error;
}

/* Takes a snapshot. It is either shown as a static frame, or loaded into the schedule. */
static int stp_worker_update(struct stp_worker *worker, enum stp_view view)
{
	const struct stp_snapshot *snapshot;
	int ret;

	lockdep_assert_held(&worker->lock);

	if (stp_has_schedule(worker) && ktime_get() >= stp_worker_measure_due(worker)) {
		ret = stp_worker_measure(worker, true);
		if (ret)
			return ret;
	}

	snapshot = stp_state_take(worker->state, view);
	if (stp_worker_needs_schedule(worker)) {
		stp_steady_stay_awake(&worker->steady);
		return stp_schedule_load(worker->schedule, snapshot);
	}

	if (stp_worker_schedule_runs(worker))
		stp_schedule_finish(worker->schedule, false);
	return stp_steady_show(&worker->steady, true, true);
}

static int stp_worker_run_slice(struct stp_worker *worker, enum stp_view view)
{
	int ret;

	if (stp_worker_schedule_runs(worker))
		stp_schedule_finish(worker->schedule, true);

	stp_scan_begin_slice(worker->scan);
	ret = stp_worker_update(worker, view);
	if (worker->hw->oe.pwm)
		stp_pwm_settle(worker->hw->oe.pwm);
	stp_scan_pause(worker->scan);
	return ret;
}

/* Shows the present state, after a @slice if one is due, and answers flushes up to @ticket. */
static void stp_worker_show(struct stp_worker *worker, ktime_t now, int ticket, bool slice)
{
	enum stp_view view = STP_VIEW_NOW;
	u64 busy_ns = worker->hw->busy_ns;
	ktime_t middle = 0;
	bool changed = true;
	int ret = 0;

	if (stp_worker_schedule_runs(worker)) {
		view = STP_VIEW_CYCLE;
		middle = stp_schedule_next_middle(worker->schedule);
		changed = stp_state_poll_cycle(worker->state, middle) || worker->schedule->outdated;
	}

	if (stp_can_scan(worker) && slice)
		ret = stp_worker_run_slice(worker, view);
	else if (changed)
		ret = stp_worker_update(worker, view);

	if (!ret && stp_worker_schedule_runs(worker))
		ret = stp_schedule_run_cycle(worker->schedule);
	else if (!slice && worker->hw->busy_ns != busy_ns)
		worker->update_ns = ktime_get() - now;

	stp_worker_note_result(worker, ret);
	stp_request_answer(&worker->thread, &worker->flush, ticket, ret);
	if (stp_can_scan(worker) && slice)
		stp_scan_end_slice(worker->scan, ret);

	busy_ns = worker->hw->busy_ns - busy_ns;
	worker->not_before = stp_budget_charge(&worker->bus_budget, now + busy_ns, busy_ns);

	/* A missed gap that has stopped the schedule still has to last long enough to be seen. */
	if (worker->state->has_toggled && !stp_worker_schedule_runs(worker))
		worker->not_before = max(worker->not_before, middle);
}

/* Invalidates the frame if a periodic refresh is due, and returns when the next one is. */
static ktime_t stp_worker_refresh(struct stp_worker *worker, ktime_t now, ktime_t not_before)
{
	stp_interval_follow(&worker->refresh);
	if (now >= max(worker->refresh.due, not_before)) {
		stp_hw_invalidate(worker->hw);
		stp_state_resend(worker->state);
		stp_interval_restart(&worker->refresh, 0);
	}
	return max(worker->refresh.due, not_before);
}

/* Returns when the next static frame is due. */
static ktime_t stp_worker_update_due(struct stp_worker *worker, ktime_t now, ktime_t not_before)
{
	ktime_t due = stp_state_poll(worker->state, now, worker->update_ns);

	return max(min(due, stp_worker_resend_due(worker)), not_before);
}

/* Does the work that is due, with the supplies on. Returns when to call it again, or 0. */
static ktime_t stp_worker_run(struct stp_worker *worker)
{
	ktime_t not_before = max(worker->thread.throttled_until, worker->not_before);
	/* A task that sets an interval takes its ticket afterwards, so this is read first. */
	int ticket = stp_request_last_ticket(&worker->flush);
	ktime_t flush_due = ticket != worker->flush.answered ? not_before : KTIME_MAX;
	ktime_t now = ktime_get(), oe_due, refresh_due, slice_due = KTIME_MAX, due;

	refresh_due = stp_worker_refresh(worker, now, not_before);
	if (stp_can_scan(worker))
		slice_due = stp_scan_due(worker->scan);

	if (stp_worker_schedule_runs(worker)) {
		due = stp_schedule_due(worker->schedule, not_before);
		if (now < due)
			return due;

		stp_worker_show(worker, now, ticket, now >= slice_due);
		return 0;
	}

	slice_due = max(slice_due, not_before);
	due = stp_worker_update_due(worker, now, not_before);
	oe_due = stp_oe_due(&worker->hw->oe);
	if (now >= min3(flush_due, slice_due, max(due, worker->health.retry_at))) {
		stp_worker_show(worker, now, ticket, now >= slice_due);
	} else if (now >= due) {
		/* The frame has to wait for its retry, but OE can follow the dimmer meanwhile. */
		stp_state_take(worker->state, STP_VIEW_NOW);
		stp_steady_limit_old_frame(&worker->steady);
	} else if (now < oe_due) {
		return min3(min3(due, flush_due, slice_due), oe_due, refresh_due);
	} else if (stp_oe_continue(&worker->hw->oe)) {
		stp_worker_note_result(worker, -EIO);
	}
	return 0;
}

/* Ends the thread's use of the hardware. */
static void stp_worker_halt(struct stp_worker *worker, enum stp_phase phase)
{
	stp_worker_stop_schedule(worker);
	if (stp_can_scan(worker))
		stp_scan_cancel(worker->scan);
	stp_worker_set_phase(worker, phase);
}

/* The supplies may be on even after an error. The retry is then an ordinary update. */
static int stp_worker_power_up(struct stp_worker *worker, bool resuming)
{
	int ret;

	lockdep_assert_held(&worker->power_lock);

	stp_state_poll(worker->state, ktime_get(), 0);
	stp_state_take(worker->state, STP_VIEW_NOW);

	/* Partial cells stay off in the first frame, as they would flash at full brightness. */
	ret = stp_steady_power_up(&worker->steady, !stp_worker_needs_schedule(worker), resuming);
	stp_state_resend(worker->state);
	return ret;
}

static void stp_worker_power_up_or_retry(struct stp_worker *worker, bool resuming)
{
	int ret = stp_worker_power_up(worker, resuming);

	guard(mutex)(&worker->lock);
	stp_worker_note_result(worker, ret);
	stp_worker_set_phase(worker, stp_hw_is_powered(worker->hw) ? STP_RUNNING : STP_POWERING);
}

/* Returns when to call it again, or 0 for at once. */
static ktime_t stp_worker_work(struct stp_worker *worker)
{
	if (READ_ONCE(worker->phase) == STP_POWERING) {
		/* In this phase retry_at changes only under this lock, so it may be read here. */
		guard(mutex)(&worker->power_lock);

		if (ktime_get() < worker->health.retry_at)
			return worker->health.retry_at;
		if (worker->phase == STP_POWERING)
			stp_worker_power_up_or_retry(worker, false);
		return 0;
	}

	guard(mutex)(&worker->lock);

	if (worker->phase == STP_RUNNING && READ_ONCE(worker->halting))
		stp_worker_halt(worker, STP_STOPPED);
	return worker->phase == STP_RUNNING ? stp_worker_run(worker) : KTIME_MAX;
}

static int stp_worker_send_first_frame(struct stp_worker *worker)
{
	int ret;

	guard(mutex)(&worker->power_lock);

	if (stp_has_schedule(worker) && !worker->schedule->plan.nr_levels) {
		stp_state_take(worker->state, STP_VIEW_NOW);
		ret = stp_worker_measure(worker, false);
		if (ret)
			return ret;
		stp_schedule_report(worker->schedule);
	}
	return stp_worker_power_up(worker, false);
}

static int stp_worker_thread(void *data)
{
	struct stp_worker *worker = data;

	/* Probe's own task would measure how long other tasks keep it waiting. */
	read_poll_timeout(stp_worker_send_first_frame, worker->start_error,
			  worker->start_error != -EBUSY, STP_BUSY_POLL_US, STP_BUSY_TIMEOUT_US,
			  false, worker);
	complete(&worker->started);

	while (!kthread_should_stop())
		stp_thread_idle(&worker->thread, stp_worker_work(worker));

	/* After a probe that failed late, a row may still be lit. */
	guard(mutex)(&worker->lock);
	stp_worker_stop_schedule(worker);
	return 0;
}

static int stp_worker_flush_in_thread(struct stp_worker *worker)
{
	int ret, ticket = stp_request_submit(&worker->thread, &worker->flush);

	wait_event(worker->thread.answers,
		   stp_request_is_done(&worker->thread, &worker->flush, ticket, &ret));
	return ret;
}

/* Whether some brightness depends on when the next frame goes out, or on how long it takes. */
static bool stp_worker_is_time_critical(const struct stp_worker *worker)
{
	const struct stp_config *config = worker->hw->config;

	return stp_has_rows(config) || stp_samples_pwm(config) ||
	       stp_worker_schedule_runs(worker) || !list_empty(&worker->state->blink.groups);
}

/*
 * Shows the state, and sleeps until all of it has been output. Returns 0, -ESHUTDOWN while
 * suspended or shut down, or the hardware's error, after which the thread retries.
 */
int stp_worker_flush(struct stp_worker *worker)
{
	bool sends;
	int ret = 0;

	if (stp_worker_is_time_critical(worker) || !mutex_trylock(&worker->lock))
		return stp_worker_flush_in_thread(worker);

	/* The caller sends the frame itself, which saves two task switches. */
	sends = worker->phase == STP_RUNNING && !stp_worker_schedule_runs(worker);
	if (sends) {
		stp_state_take(worker->state, STP_VIEW_NOW);
		sends = !stp_worker_needs_schedule(worker);
	}
	if (sends) {
		ret = stp_worker_note_result(worker, stp_steady_show(&worker->steady, true, false));
		if (stp_worker_resend_due(worker) != KTIME_MAX)
			stp_thread_kick(&worker->thread);
	}
	mutex_unlock(&worker->lock);

	return sends ? ret : stp_worker_flush_in_thread(worker);
}

void stp_worker_flush_in_panic(struct stp_worker *worker)
{
	stp_hw_commit_in_panic(worker->hw, stp_state_take_in_panic(worker->state)->cells.lit);
}

/* An interval of 0 is never. Once this returns, no work starts at the old interval. */
void stp_worker_set_interval(struct stp_worker *worker, struct stp_interval *interval,
			     unsigned int ms)
{
	stp_interval_set(interval, ms);
	stp_worker_flush_in_thread(worker);
}

/* Leaves only the retained cells on, at @duty: for suspend, or for good if @final. */
void stp_worker_stop(struct stp_worker *worker, unsigned int duty, bool final)
{
	WRITE_ONCE(worker->halting, true);
	stp_thread_kick(&worker->thread);
	wait_event(worker->thread.answers, READ_ONCE(worker->phase) != STP_RUNNING);

	guard(mutex)(&worker->power_lock);

	if (worker->phase == STP_SHUT_DOWN)
		return;

	/* A chain that was waiting for its supplies may have started just now. */
	scoped_guard(mutex, &worker->lock) {
		stp_worker_halt(worker, final ? STP_SHUT_DOWN : STP_STOPPED);
		WRITE_ONCE(worker->halting, false);
	}

	stp_state_take(worker->state, STP_VIEW_STEADY);
	stp_steady_show_retained(&worker->steady, duty, final);
}

/* A failure is logged and retried. */
void stp_worker_resume(struct stp_worker *worker)
{
	guard(mutex)(&worker->power_lock);

	stp_worker_power_up_or_retry(worker, true);
	stp_thread_kick(&worker->thread);
}

/* Shows the state for the first time. From now on, the hardware belongs to the worker. */
int stp_worker_start(struct stp_worker *worker)
{
	struct device *dev = worker->hw->config->dev;
	int ret;

	if (IS_ENABLED(CONFIG_LEDS_STP_LEVELS))
		worker->schedule = stp_schedule_create(worker->hw);
	if (IS_ERR(worker->schedule))
		return PTR_ERR(worker->schedule);

	if (stp_reads_sdo(worker->hw) && worker->hw->detect->can_scan)
		worker->scan = stp_scan_create(worker->hw, worker->state, &worker->health);
	if (IS_ERR(worker->scan))
		return PTR_ERR(worker->scan);

	ret = stp_thread_start(dev, stp_worker_thread, worker);
	if (ret)
		return ret;

	wait_for_completion(&worker->started);
	if (worker->start_error)
		return dev_err_probe(dev, worker->start_error, "cannot send the first frame\n");

	stp_hw_report(worker->hw);
	scoped_guard(mutex, &worker->lock)
		stp_worker_set_phase(worker, STP_RUNNING);
	stp_thread_kick(&worker->thread);
	return 0;
}

static void stp_worker_drop_lock_class(void *key)
{
	lockdep_unregister_key(key);
}

int stp_worker_init(struct stp_worker *worker, struct stp_hw *hw, struct stp_state *state)
{
	struct device *dev = hw->config->dev;
	int ret;

	worker->hw = hw;
	worker->state = state;
	worker->refresh.due = KTIME_MAX;
	stp_thread_init(&worker->thread);
	init_completion(&worker->started);
	mutex_init(&worker->power_lock);
	mutex_init(&worker->lock);
	lockdep_register_key(&worker->lock_class);
	lockdep_set_class(&worker->lock, &worker->lock_class);
	ret = devm_add_action_or_reset(dev, stp_worker_drop_lock_class, &worker->lock_class);
	if (ret)
		return ret;

	ret = stp_steady_init(&worker->steady, hw, &state->snapshot);
	if (ret)
		return ret;

	return stp_health_init(&worker->health, dev);
}
