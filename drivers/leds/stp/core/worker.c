// SPDX-License-Identifier: GPL-2.0
/*
 * Decides when the state goes to the hardware, and owns the locks for that.
 *
 * Each chain has a real-time thread, which does one piece of work and then looks again:
 *
 * - Until the supplies are on, that is another try at switching them.
 * - While the modulator runs, it is that one's next step, which may sleep with the lock
 *   held. Between two of its cycles, a slice of a scan or a new snapshot comes first.
 * - Otherwise it is a frame for what has changed, a slice, or the next setting of a PWM
 *   that had to stand still for a frame (see oe-pwm.c).
 *
 * Each look also takes note of new intervals, and counts the state as changed if a refresh
 * is due. With nothing due, the thread sleeps until the earliest of those times, or until a
 * writer kicks it. After a failure it tries again later. It also rests, so that it uses its
 * bus for half of the time at most, and the threads of all chains half of each CPU.
 *
 * A task that waits for its change to show sends the frame itself if no light is being
 * timed. Otherwise it asks the thread, as it does for a scan or to stop the chain, and
 * sleeps until the answer. So no light ever waits for a task that has been preempted.
 */

#include <linux/freezer.h>
#include <linux/kthread.h>
#include <linux/mutex.h>
#include <linux/percpu.h>
#include <linux/sched.h>
#include <linux/sched/cputime.h>
#include <linux/sched/signal.h>
#include <linux/seq_file.h>
#include <linux/suspend.h>
#include <linux/wait.h>

#include "core.h"

/* A part that saves power is slow to wake, so a dimmer that blinks must not put it to sleep. */
#define STP_SLEEP_AFTER_MS	1000
/* Less CPU time than this is saved up, as charging it would cost more than it tells. */
#define STP_LEAST_CHARGE_NS	(200 * NSEC_PER_USEC)

/* Who may use the hardware. */
enum stp_phase {
	STP_STOPPED,	/* the holder of the power lock, before probe ends and in suspend */
	STP_POWERING,	/* the same, while the thread tries to get the supplies on */
	STP_RUNNING,	/* the holder of the worker's lock */
	STP_SHUT_DOWN,	/* nobody */
};

/* Something that tasks wait for the thread to do. They ask without the lock. */
struct stp_request {
	atomic_t asked;
	int answered;		/* the count above, as it was before the work last began */
	int result;
};

struct stp_worker {
	struct task_struct *thread;
	bool kicked;
	bool halting;				/* the thread is to stop the chain */
	const struct stp_scanner *scanner;
	struct stp_request flush, scan, rearm[STP_NR_JOBS];
	atomic_t scan_waiters;
	struct notifier_block pm_notifier;
	bool suspending;			/* tasks are being frozen, so no slice may begin */
	unsigned int interval_ms[STP_NR_JOBS];
	wait_queue_head_t answers;

	/*
	 * Held to stop or start the chain, and taken before the next lock. Supplies are
	 * switched without the next, because the regulator core takes the two in the
	 * other order: its own, and then ours to set a line that switches a regulator.
	 */
	struct mutex power_lock;
	struct mutex lock;			/* all below */
	struct lock_class_key lock_class;	/* one chain's pins may be another's lines */
	enum stp_phase phase;
	s64 frame_ns;				/* the last frame, with any wait for OE */
	struct stp_budget bus_budget;
	ktime_t bus_rest_until;
	ktime_t job_due[STP_NR_JOBS];
	ktime_t sleep_at;			/* for the chips: 0 if never, KTIME_MAX if past */

	bool scanning;				/* some slices have run, and more are to come */
	int scan_status;			/* as last reported */
	int scan_ticket;			/* the requests that this scan answers */
	ktime_t slice_at;			/* the picture has until then */

	unsigned long frame[];
};

static DEFINE_PER_CPU(struct stp_budget, stp_cpu_budget);

void stp_worker_kick(struct stp_chain *chain)
{
	WRITE_ONCE(chain->worker->kicked, true);
	wake_up_process(chain->worker->thread);
}

static bool stp_request_is_pending(const struct stp_request *request)
{
	return atomic_read(&request->asked) != request->answered;
}

static void stp_worker_answer(struct stp_worker *worker, struct stp_request *request, int asked,
			      int result)
{
	if (asked == request->answered)
		return;

	WRITE_ONCE(request->result, result);
	/* Pairs with stp_worker_has_answered(). */
	smp_store_release(&request->answered, asked);
	wake_up_all(&worker->answers);
}

static int stp_worker_phase_error(struct stp_worker *worker)
{
	enum stp_phase phase = READ_ONCE(worker->phase);

	if (phase == STP_RUNNING)
		return 0;
	return phase == STP_POWERING ? -EIO : -ESHUTDOWN;
}

static bool stp_worker_has_answered(struct stp_worker *worker, struct stp_request *request,
				    int ticket, int *result)
{
	/* The result is written before the count. */
	if (smp_load_acquire(&request->answered) - ticket >= 0) {
		*result = READ_ONCE(request->result);
		return true;
	}

	*result = stp_worker_phase_error(worker);
	return *result;
}

static int stp_worker_ask(struct stp_chain *chain, struct stp_request *request)
{
	struct stp_worker *worker = chain->worker;
	int ret, ticket = atomic_inc_return(&request->asked);

	stp_worker_kick(chain);
	wait_event(worker->answers, stp_worker_has_answered(worker, request, ticket, &ret));
	return ret;
}

static bool stp_worker_is_modulating(struct stp_chain *chain)
{
	return stp_has_modulator(chain) && READ_ONCE(chain->modulator->active);
}

static void stp_worker_stop_modulating(struct stp_chain *chain)
{
	if (stp_worker_is_modulating(chain))
		stp_modulator_stop(chain);
}

static bool stp_worker_needs_modulator(struct stp_chain *chain)
{
	return stp_has_modulator(chain) && stp_modulator_is_needed(chain, &chain->state->snapshot);
}

/* Without a PWM, OE stays on whatever the dimmer says, as the GPIO lines need it. */
static unsigned int stp_worker_oe_duty(struct stp_chain *chain, unsigned int duty)
{
	return stp_has_pwm(chain) ? duty : chain->config.dimmer_max;
}

/* Returns the snapshot as one frame, with its dim cells at full or off. A panel's is dark. */
static const unsigned long *stp_worker_steady_frame(struct stp_chain *chain, bool dim_on)
{
	const struct stp_snapshot *snapshot = &chain->state->snapshot;
	const struct stp_config *config = &chain->config;
	const unsigned long *off = dim_on ? NULL : snapshot->cells.partial;
	unsigned long *frame = chain->worker->frame;

	if (stp_has_rows(chain))
		return frame;

	if (stp_has_soft_dimmer(chain) && snapshot->duty < (dim_on ? 1 : config->dimmer_max))
		off = config->fitted;
	if (!off)
		return snapshot->cells.lit;

	bitmap_andnot(frame, snapshot->cells.lit, off, config->nr_cells);
	return frame;
}

/* Whether the dimmer has been at 0 for so long that the latches should be too. */
static bool stp_worker_lets_chips_sleep(struct stp_chain *chain)
{
	struct stp_worker *worker = chain->worker;

	if (chain->state->snapshot.duty || !chain->config.part->sleeps || !stp_has_pwm(chain))
		worker->sleep_at = 0;
	else if (!worker->sleep_at)
		worker->sleep_at = ktime_add_ms(ktime_get(), STP_SLEEP_AFTER_MS);
	else if (ktime_get() >= worker->sleep_at)
		worker->sleep_at = KTIME_MAX;
	return worker->sleep_at == KTIME_MAX;
}

/* Shows the snapshot without the modulator. Only a frame that is @timed counts towards rests. */
static int stp_worker_show_steady(struct stp_chain *chain, bool dim_on, bool timed)
{
	const unsigned long *frame = stp_worker_steady_frame(chain, dim_on);
	ktime_t at_once = 0;

	if (stp_worker_lets_chips_sleep(chain)) {
		bitmap_zero(chain->worker->frame, chain->config.nr_bits);
		frame = chain->worker->frame;
	}
	return stp_hw_commit(chain, frame, stp_worker_oe_duty(chain, chain->state->snapshot.duty),
			     timed ? &at_once : NULL);
}

/* After a failure this arranges the retry. It returns @error. */
static int stp_worker_handle_result(struct stp_chain *chain, int error)
{
	struct stp_worker *worker = chain->worker;
	bool was_modulating = stp_worker_is_modulating(chain);

	if (!error && !chain->health->backoff_ms)
		return 0;
	/* Any row may be the one that fails, so a panel works again only after a whole cycle. */
	if (!error && was_modulating && stp_has_rows(chain) &&
	    !chain->modulator->ops->is_between_cycles(chain))
		return 0;

	/* This comes before the log, as a slow console would keep one slot on. */
	stp_worker_stop_modulating(chain);
	if (!error && was_modulating)
		error = stp_worker_show_steady(chain, false, true);
	stp_health_note_update(chain, error);
	if (error || was_modulating)
		stp_state_resend(chain->state);
	if (!error)
		return 0;

	/* The old frame stays until the retry, and still obeys the dimmer. */
	if (chain->hw->may_light)
		stp_oe_set(chain, stp_worker_oe_duty(chain, chain->state->snapshot.duty));
	stp_worker_answer(worker, &worker->flush, atomic_read(&worker->flush.asked), error);
	return error;
}

/* Takes a snapshot, and shows it. */
static int stp_worker_update(struct stp_chain *chain, ktime_t rest_until)
{
	struct stp_worker *worker = chain->worker;
	int ret, asked = atomic_read_acquire(&worker->flush.asked);
	const struct stp_snapshot *snapshot = stp_state_take(chain->state, false);

	lockdep_assert_held(&worker->lock);

	if (stp_worker_needs_modulator(chain)) {
		worker->sleep_at = 0;
		ret = stp_modulator_load(chain, snapshot) ?:
		      stp_modulator_step(chain, rest_until, false);
	} else {
		stp_worker_stop_modulating(chain);
		ret = stp_worker_show_steady(chain, true, true);
	}

	stp_worker_answer(worker, &worker->flush, asked, ret);
	return stp_worker_handle_result(chain, ret);
}

/* Whether some light depends on when the next frame goes out, or on how long it takes. */
static bool stp_worker_keeps_time(struct stp_chain *chain)
{
	return stp_has_rows(chain) || stp_samples_pwm(chain) || stp_worker_is_modulating(chain) ||
	       !list_empty(&chain->state->blink.groups);
}

/*
 * Shows the state, and sleeps until it is latched. Returns 0, -ESHUTDOWN while suspended
 * or shut down, or the hardware's error, after which the thread goes on trying.
 */
int stp_worker_flush(struct stp_chain *chain)
{
	struct stp_worker *worker = chain->worker;
	bool sends;
	int ret = 0;

	if (stp_worker_keeps_time(chain) || !mutex_trylock(&worker->lock))
		return stp_worker_ask(chain, &worker->flush);

	/* The caller sends the frame itself, which saves two task switches. */
	sends = worker->phase == STP_RUNNING && !stp_worker_is_modulating(chain);
	if (sends) {
		stp_state_take(chain->state, false);
		sends = !stp_worker_needs_modulator(chain);
	}
	if (sends) {
		ret = stp_worker_handle_result(chain, stp_worker_show_steady(chain, true, false));
		if (ret || worker->sleep_at)
			stp_worker_kick(chain);
	}
	mutex_unlock(&worker->lock);

	return sends ? ret : stp_worker_ask(chain, &worker->flush);
}

void stp_worker_flush_in_panic(struct stp_chain *chain)
{
	stp_hw_commit_in_panic(chain, stp_state_take_in_panic(chain->state)->cells.lit);
}

/* A scan can take many seconds, so its writer may be killed or frozen meanwhile. */
int stp_worker_scan(struct stp_chain *chain)
{
	struct stp_worker *worker = chain->worker;
	struct stp_request *request = &worker->scan;
	bool answered = false;
	int ret, ticket;

	atomic_inc(&worker->scan_waiters);
	ticket = atomic_inc_return(&request->asked);
	stp_worker_kick(chain);
	/* The freezer wakes no killable sleeper, and none may freeze with sysfs's locks held. */
	while (!answered && !fatal_signal_pending(current) && !freezing(current))
		answered = wait_event_killable_timeout(worker->answers,
						       stp_worker_has_answered(worker, request,
									       ticket, &ret),
						       1) > 0;
	atomic_dec(&worker->scan_waiters);

	/* After a suspend, the write begins again. */
	return answered ? ret : restart_syscall();
}

static void stp_worker_arm(struct stp_worker *worker, enum stp_job job, ktime_t not_before)
{
	unsigned int interval_ms = READ_ONCE(worker->interval_ms[job]);
	ktime_t due = ktime_add_ms(ktime_get(), interval_ms);

	worker->job_due[job] = interval_ms ? max(due, not_before) : KTIME_MAX;
}

/* An interval of 0 is never. Once this returns, the old one has had its last turn. */
void stp_worker_set_interval(struct stp_chain *chain, enum stp_job job, unsigned int ms)
{
	WRITE_ONCE(chain->worker->interval_ms[job], ms);
	stp_worker_ask(chain, &chain->worker->rearm[job]);
}

static void stp_worker_rearm(struct stp_worker *worker, enum stp_job job)
{
	int asked = atomic_read_acquire(&worker->rearm[job].asked);

	if (asked != worker->rearm[job].answered) {
		if (job == STP_JOB_SCAN && worker->scan_ticket == worker->scan.answered)
			worker->scanning = false;
		stp_worker_arm(worker, job, 0);
		stp_worker_answer(worker, &worker->rearm[job], asked, 0);
	}
}

unsigned int stp_worker_get_interval(struct stp_chain *chain, enum stp_job job)
{
	return READ_ONCE(chain->worker->interval_ms[job]);
}

/* Returns when the next slice is due, and drops a scan that is no longer the one wanted. */
static ktime_t stp_worker_slice_due(struct stp_chain *chain, ktime_t rest_until)
{
	struct stp_worker *worker = chain->worker;
	int asked = atomic_read_acquire(&worker->scan.asked);
	bool requested = worker->scan_ticket != worker->scan.answered;

	if (!stp_reads_sdo(chain) || READ_ONCE(worker->suspending))
		return KTIME_MAX;

	if (asked != worker->scan.answered) {
		if (atomic_read(&worker->scan_waiters)) {
			/* A periodic scan gives way, as it began before the request. */
			worker->scanning &= requested;
			return worker->slice_at;
		}

		worker->scanning &= !requested;
		worker->scan_ticket = asked;
		stp_worker_answer(worker, &worker->scan, asked, -EINTR);
	}
	return max3(worker->scanning ? 0 : worker->job_due[STP_JOB_SCAN], worker->slice_at,
		    rest_until);
}

/*
 * Tells of a scan that has ended, unless nothing is new. The log can take milliseconds, so
 * meanwhile a panel is dark, and a chain shows all that it can without the modulator.
 */
static void stp_worker_report_scan(struct stp_chain *chain, const struct stp_scan *scan)
{
	struct stp_worker *worker = chain->worker;

	if (!scan->status && !scan->changed && !worker->scan_status)
		return;

	if (!stp_has_rows(chain) && !chain->health->backoff_ms)
		stp_worker_show_steady(chain, !stp_worker_needs_modulator(chain), true);
	worker->scan_status = scan->status;
	worker->scanner->report(chain, scan, worker->scan_ticket != worker->scan.answered);
	stp_health_note_scan(chain, scan->status);
}

/* Takes the picture away for one slice of a scan. The modulator is stopped or between cycles. */
static void stp_worker_run_slice(struct stp_chain *chain)
{
	struct stp_worker *worker = chain->worker;
	const struct stp_snapshot *snapshot = stp_state_take(chain->state, false);
	struct stp_slice slice = { !worker->scanning, READ_ONCE(worker->scanner->group_size) };
	struct stp_scan scan;
	ktime_t start;
	bool ended;
	int ret;

	if (!READ_ONCE(worker->scanner->lit_only))
		slice.cells = chain->config.fitted;
	else if (snapshot->duty)
		slice.cells = snapshot->cells.lit;
	if (slice.first)
		worker->scan_ticket = atomic_read_acquire(&worker->scan.asked);

	if (stp_worker_is_modulating(chain) && chain->modulator->ops->finish)
		chain->modulator->ops->finish(chain);
	start = ktime_get();
	stp_worker_stop_modulating(chain);

	ended = stp_hw_scan(chain, &scan, &slice);
	if (ended)
		stp_worker_report_scan(chain, &scan);

	ret = stp_worker_update(chain, 0);
	if (stp_has_pwm(chain) && !stp_worker_is_modulating(chain))
		stp_pwm_settle(chain);

	/*
	 * With a pause of only its own length, a slice on GPIOs would use up the threads' half
	 * of the CPU, and other chains would have to rest for it.
	 */
	worker->slice_at = start + 3 * (ktime_get() - start);

	/* Without its picture, the chain would be dark from one slice to the next. */
	if (!ended && ret)
		stp_worker_report_scan(chain, &(struct stp_scan) { ret, "bus error" });

	worker->scanning = !ended && !ret;
	if (worker->scanning)
		return;

	stp_worker_answer(worker, &worker->scan, worker->scan_ticket, ended ? scan.status : ret);
	stp_worker_arm(worker, STP_JOB_SCAN, chain->health->retry_at);
}

/* Has the frame sent again, if that is due. Returns when it is next. */
static ktime_t stp_worker_refresh(struct stp_chain *chain, ktime_t now, ktime_t rest_until)
{
	struct stp_worker *worker = chain->worker;

	if (now >= max(worker->job_due[STP_JOB_REFRESH], rest_until)) {
		stp_hw_forget_frame(chain);
		stp_state_resend(chain->state);
		stp_worker_arm(worker, STP_JOB_REFRESH, 0);
	}
	return max(worker->job_due[STP_JOB_REFRESH], rest_until);
}

/* Takes the modulator one step on, if that is due. Returns 0 if so, or else when it is. */
static ktime_t stp_worker_modulate(struct stp_chain *chain, ktime_t now, ktime_t rest_until)
{
	bool flush = stp_request_is_pending(&chain->worker->flush), slice, changed;
	struct stp_modulator *mod = chain->modulator;
	ktime_t due = mod->ops->due(chain);

	/* A change that leaves nothing to modulate need not wait for the cycle's end. */
	if (flush && !stp_has_rows(chain) && !stp_state_has_partial(chain->state)) {
		stp_worker_stop_modulating(chain);
		stp_worker_update(chain, 0);
		return 0;
	}
	if (now < due)
		return due;

	slice = now >= stp_worker_slice_due(chain, rest_until);
	changed = flush || slice || mod->next_frame_ns || chain->health->backoff_ms ||
		  stp_state_is_stale(chain->state, now);
	if (!changed || !mod->ops->is_between_cycles(chain)) {
		stp_worker_handle_result(chain, stp_modulator_step(chain, rest_until, changed));
		return 0;
	}

	stp_state_begin_cycle(chain->state, now);
	if (slice)
		stp_worker_run_slice(chain);
	else
		stp_worker_update(chain, rest_until);
	return 0;
}

/* Runs a slice, sends a frame or moves OE, if one is due. Returns 0 if so, or else when. */
static ktime_t stp_worker_send_changes(struct stp_chain *chain, ktime_t now, ktime_t rest_until)
{
	struct stp_worker *worker = chain->worker;
	ktime_t due = stp_state_poll(chain->state, now, worker->frame_ns);
	ktime_t slice_due = stp_worker_slice_due(chain, rest_until);
	u64 busy_ns = chain->hw->busy_ns;

	due = max3(min(due, worker->sleep_at ?: KTIME_MAX), rest_until, chain->health->retry_at);

	if (now >= due || stp_request_is_pending(&worker->flush)) {
		stp_worker_update(chain, 0);
		if (chain->hw->busy_ns != busy_ns)
			worker->frame_ns = ktime_get() - now;
		/* A flood of changes must not keep a scan from its turn. */
		if (now < slice_due || stp_worker_is_modulating(chain))
			return 0;
	}

	if (now >= slice_due)
		stp_worker_run_slice(chain);
	else if (now < stp_oe_due(chain))
		return min3(due, slice_due, stp_oe_due(chain));
	else if (stp_oe_continue(chain))
		stp_worker_handle_result(chain, -EIO);
	return 0;
}

/* A chain's dim LEDs go off, as the task that sends the last frame may be slow to. */
static void stp_worker_halt(struct stp_chain *chain)
{
	if (stp_worker_is_modulating(chain)) {
		stp_worker_stop_modulating(chain);
		if (!stp_has_rows(chain))
			stp_worker_show_steady(chain, false, false);
	}

	chain->worker->scanning = false;
	WRITE_ONCE(chain->worker->phase, STP_STOPPED);
	wake_up_all(&chain->worker->answers);
}

/* The supplies may be on even after an error. The retry is then an ordinary update. */
static int stp_worker_power_up(struct stp_chain *chain, bool resuming)
{
	struct stp_worker *worker = chain->worker;
	const unsigned long *frame;
	unsigned int duty;
	int ret;

	lockdep_assert_held(&worker->power_lock);

	stp_state_poll(chain->state, ktime_get(), 0);
	duty = stp_state_take(chain->state, false)->duty;

	/* Dim cells stay off in the first frame, as they would flash at full. */
	frame = stp_worker_steady_frame(chain, !stp_worker_needs_modulator(chain));
	ret = stp_hw_power_up(chain, frame, stp_worker_oe_duty(chain, duty), resuming);

	guard(mutex)(&worker->lock);
	WRITE_ONCE(worker->phase, stp_hw_is_powered(chain) ? STP_RUNNING : STP_POWERING);
	stp_state_resend(chain->state);
	return ret;
}

static void stp_worker_power_up_or_retry(struct stp_chain *chain, bool resuming)
{
	int ret = stp_worker_power_up(chain, resuming);

	guard(mutex)(&chain->worker->lock);
	stp_worker_handle_result(chain, ret);
}

/* Does one piece of work. Returns 0 to be called again at once, or else when. */
static ktime_t stp_worker_work(struct stp_chain *chain, ktime_t rest_until)
{
	struct stp_worker *worker = chain->worker;
	ktime_t now, next_refresh, next;
	u64 busy_ns;

	if (READ_ONCE(worker->phase) == STP_POWERING) {
		/* In this phase retry_at changes only under this lock, so it may be read here. */
		guard(mutex)(&worker->power_lock);

		if (ktime_get() < chain->health->retry_at)
			return chain->health->retry_at;
		if (worker->phase == STP_POWERING)
			stp_worker_power_up_or_retry(chain, false);
		return 0;
	}

	guard(mutex)(&worker->lock);

	if (worker->phase == STP_RUNNING && READ_ONCE(worker->halting))
		stp_worker_halt(chain);
	if (worker->phase != STP_RUNNING)
		return KTIME_MAX;

	stp_worker_rearm(worker, STP_JOB_REFRESH);
	stp_worker_rearm(worker, STP_JOB_SCAN);

	now = ktime_get();
	rest_until = max(rest_until, worker->bus_rest_until);
	busy_ns = chain->hw->busy_ns;
	next_refresh = stp_worker_refresh(chain, now, rest_until);

	if (stp_worker_is_modulating(chain))
		next = stp_worker_modulate(chain, now, rest_until);
	else
		next = stp_worker_send_changes(chain, now, rest_until);
	if (next)
		return min(next_refresh, next);

	busy_ns = chain->hw->busy_ns - busy_ns;
	worker->bus_rest_until = stp_budget_charge(&worker->bus_budget, now + busy_ns, busy_ns);

	/* After a slot, the thread can go straight to sleep until the next. */
	next = stp_worker_is_modulating(chain) ? chain->modulator->ops->due(chain) : 0;
	return next && next > ktime_get() ? min(next_refresh, next) : 0;
}

static int stp_worker_thread(void *data)
{
	struct stp_chain *chain = data;
	struct stp_worker *worker = chain->worker;
	ktime_t next, rest_until = 0;
	u64 user_ns, system_ns, charged_ns = 0;
	s64 busy_ns;

	while (!kthread_should_stop()) {
		/* A kick from now on is either seen by this piece of work or ends the sleep. */
		smp_store_mb(worker->kicked, false);
		next = stp_worker_work(chain, rest_until);

		/* The scheduler's count leaves out the time spent waiting for a bus. */
		task_cputime_adjusted(current, &user_ns, &system_ns);
		busy_ns = user_ns + system_ns - charged_ns;
		if (busy_ns >= STP_LEAST_CHARGE_NS) {
			/* The extra eighth is for our interrupts, which others pay for. */
			rest_until = stp_budget_charge(get_cpu_ptr(&stp_cpu_budget), ktime_get(),
						       busy_ns + (busy_ns >> 3));
			put_cpu_ptr(&stp_cpu_budget);
			charged_ns += busy_ns;
		}

		if (!next) {
			cond_resched();
			continue;
		}

		set_current_state(TASK_IDLE);
		if (!READ_ONCE(worker->kicked) && !kthread_should_stop())
			schedule_hrtimeout(next == KTIME_MAX ? NULL : &next, HRTIMER_MODE_ABS);
		__set_current_state(TASK_RUNNING);
	}

	/* After a probe that failed late, a row may still be lit. */
	guard(mutex)(&worker->lock);
	stp_worker_stop_modulating(chain);
	return 0;
}

/* Leaves only the retained cells on, at @duty: for suspend, or for good if @final. */
void stp_worker_stop(struct stp_chain *chain, unsigned int duty, bool final)
{
	const struct stp_config *config = &chain->config;
	struct stp_worker *worker = chain->worker;

	WRITE_ONCE(worker->halting, true);
	stp_worker_kick(chain);
	wait_event(worker->answers, READ_ONCE(worker->phase) != STP_RUNNING);

	guard(mutex)(&worker->power_lock);

	if (worker->phase == STP_SHUT_DOWN)
		return;

	/* A chain that was waiting for its supplies may have started just now. */
	scoped_guard(mutex, &worker->lock) {
		stp_worker_halt(chain);
		WRITE_ONCE(worker->phase, final ? STP_SHUT_DOWN : STP_STOPPED);
		WRITE_ONCE(worker->halting, false);
	}

	/* A panel retains nothing, so its frame stays dark. */
	bitmap_and(worker->frame, stp_state_take(chain->state, true)->cells.lit,
		   final ? config->retained_at_shutdown : config->retained_in_suspend,
		   config->nr_outputs);
	if (!duty && stp_has_soft_dimmer(chain))
		bitmap_andnot(worker->frame, worker->frame, config->fitted, config->nr_outputs);
	stp_hw_commit_last(chain, worker->frame, stp_worker_oe_duty(chain, duty), final);
}

/* A failure is logged and retried. */
void stp_worker_resume(struct stp_chain *chain)
{
	guard(mutex)(&chain->worker->power_lock);

	stp_worker_power_up_or_retry(chain, true);
	stp_worker_kick(chain);
}

/* This takes no lock, so that a look at the rows does not disturb them. */
void stp_worker_print_counters(struct stp_chain *chain, struct seq_file *file)
{
	if (stp_has_modulator(chain))
		seq_printf(file, "levels: %u\nrefresh_hz: %u\n", chain->modulator->plan.top + 1,
			   chain->modulator->plan.refresh_hz);
	else
		seq_puts(file, "levels: 2\n");
	seq_printf(file, "errors: %u\n", chain->health->errors);
	seq_printf(file, "frames: %u\n", chain->hw->frames);
	seq_printf(file, "shift_ns: %llu\n", chain->hw->busy_ns);
	if (stp_reads_sdo(chain))
		stp_detect_print_counters(chain, file);
}

static int stp_worker_send_first_frame(struct stp_chain *chain)
{
	int ret = 0;

	guard(mutex)(&chain->worker->power_lock);

	stp_state_take(chain->state, false);
	if (IS_ENABLED(CONFIG_LEDS_STP_LEVELS) && !chain->modulator &&
	    (chain->config.has_levels || chain->config.nr_rows || stp_has_soft_dimmer(chain)))
		ret = stp_modulator_init(chain, stp_worker_steady_frame(chain, false));
	return ret ?: stp_worker_power_up(chain, false);
}

static void stp_worker_stop_thread(void *thread)
{
	kthread_stop(thread);
}

/* Suspend would otherwise wait for a scan's writer to freeze, and then for a further slice. */
static int stp_worker_notice_suspend(struct notifier_block *block, unsigned long event,
				     void *unused)
{
	struct stp_worker *worker = container_of(block, struct stp_worker, pm_notifier);

	WRITE_ONCE(worker->suspending, event == PM_SUSPEND_PREPARE);
	WRITE_ONCE(worker->kicked, true);
	wake_up_process(worker->thread);
	return NOTIFY_DONE;
}

static void stp_worker_drop_notifier(void *block)
{
	unregister_pm_notifier(block);
}

/* Shows the state for the first time. From now on, the hardware is the worker's. */
int stp_worker_start(struct stp_chain *chain, const struct stp_scanner *scanner)
{
	struct stp_worker *worker = chain->worker;
	struct device *dev = chain->dev;
	int ret;

	ret = stp_retry_while_busy(chain, stp_worker_send_first_frame);
	if (ret)
		return dev_err_probe(dev, ret, "cannot send the first frame\n");

	stp_hw_report(chain);

	worker->scanner = scanner;
	worker->thread = kthread_create(stp_worker_thread, chain, "stp/%s", dev_name(dev));
	if (IS_ERR(worker->thread))
		return dev_err_probe(dev, PTR_ERR(worker->thread), "cannot start a thread\n");

	/* A late latch is a wrong level, and a slow scan is a flash. */
	sched_set_fifo_low(worker->thread);
	wake_up_process(worker->thread);

	ret = devm_add_action_or_reset(dev, stp_worker_stop_thread, worker->thread);
	if (ret || !scanner)
		return ret;

	worker->pm_notifier.notifier_call = stp_worker_notice_suspend;
	return register_pm_notifier(&worker->pm_notifier) ?:
	       devm_add_action_or_reset(dev, stp_worker_drop_notifier, &worker->pm_notifier);
}

static void stp_worker_drop_lock_class(void *key)
{
	lockdep_unregister_key(key);
}

int stp_worker_init(struct stp_chain *chain)
{
	unsigned int job, words = BITS_TO_LONGS(chain->config.nr_bits);
	struct stp_worker *worker;

	worker = devm_kzalloc(chain->dev, struct_size(worker, frame, words), GFP_KERNEL);
	if (!worker)
		return -ENOMEM;

	chain->worker = worker;
	worker->scan_status = -ENODATA;
	init_waitqueue_head(&worker->answers);
	for (job = 0; job < STP_NR_JOBS; job++)
		worker->job_due[job] = KTIME_MAX;

	mutex_init(&worker->power_lock);
	mutex_init(&worker->lock);
	lockdep_register_key(&worker->lock_class);
	lockdep_set_class(&worker->lock, &worker->lock_class);
	return devm_add_action_or_reset(chain->dev, stp_worker_drop_lock_class,
					&worker->lock_class);
}
