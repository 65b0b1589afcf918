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
 * sleeps until the answer. So timed light never waits for a writer that is preempted.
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
	int scan_ticket;			/* the requests that this scan answers */
};

static DEFINE_PER_CPU(struct stp_budget, stp_cpu_budget);

static void stp_worker_wake(struct stp_worker *worker)
{
	/* If the thread clears this kick, it must see what it was for. Pairs with its loop. */
	smp_mb();
	WRITE_ONCE(worker->kicked, true);
	wake_up_process(worker->thread);
}

void stp_worker_kick(struct stp_chain *chain)
{
	stp_worker_wake(chain->worker);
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

/* Returns when the snapshot has to be shown again for the chips to sleep, or KTIME_MAX. */
static ktime_t stp_worker_sleep_due(struct stp_chain *chain)
{
	ktime_t sleep_at = chain->steady->sleep_at;

	return sleep_at && !stp_hw_is_cleared(chain) ? sleep_at : KTIME_MAX;
}

/* After a failure this arranges the retry. It returns @error. */
static int stp_worker_handle_result(struct stp_chain *chain, int error)
{
	struct stp_worker *worker = chain->worker;
	bool was_modulating = stp_is_modulating(chain);

	if (!error && !chain->health->backoff_ms)
		return 0;
	/* Any row may be the one that fails, so a panel works again only after a whole cycle. */
	if (!error && was_modulating && stp_has_rows(chain) &&
	    !chain->modulator->ops->is_between_cycles(chain))
		return 0;

	/* This comes before the log, as a slow console would keep one slot on. */
	stp_stop_modulating(chain);
	if (!error && was_modulating)
		error = stp_steady_show(chain, false, true);
	stp_health_note_update(chain, error);
	if (error || was_modulating)
		stp_state_resend(chain->state);
	if (!error)
		return 0;

	/* The old frame stays until the retry, and still obeys the dimmer. */
	if (chain->hw->may_light)
		stp_oe_set(chain, stp_steady_duty(chain, chain->state->snapshot.duty));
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

	if (stp_needs_modulator(chain)) {
		stp_steady_stay_awake(chain);
		ret = stp_modulator_load(chain, snapshot) ?:
		      stp_modulator_step(chain, rest_until, false);
	} else {
		stp_stop_modulating(chain);
		ret = stp_steady_show(chain, true, true);
	}

	stp_worker_answer(worker, &worker->flush, asked, ret);
	return stp_worker_handle_result(chain, ret);
}

/* Whether some light depends on when the next frame goes out, or on how long it takes. */
static bool stp_worker_keeps_time(struct stp_chain *chain)
{
	return stp_has_rows(chain) || stp_samples_pwm(chain) || stp_is_modulating(chain) ||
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
	sends = worker->phase == STP_RUNNING && !stp_is_modulating(chain);
	if (sends) {
		stp_state_take(chain->state, false);
		sends = !stp_needs_modulator(chain);
	}
	if (sends) {
		ret = stp_worker_handle_result(chain, stp_steady_show(chain, true, false));
		if (ret || stp_worker_sleep_due(chain) != KTIME_MAX)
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

/* Whether the scan that is under way has begun for a task, and not for the interval. */
static bool stp_worker_scan_is_requested(const struct stp_worker *worker)
{
	return worker->scan_ticket != worker->scan.answered;
}

static void stp_worker_rearm(struct stp_chain *chain, enum stp_job job)
{
	struct stp_worker *worker = chain->worker;
	int asked = atomic_read_acquire(&worker->rearm[job].asked);

	if (job == STP_JOB_SCAN && stp_has_slices(chain) && !stp_worker_scan_is_requested(worker))
		stp_slices_cancel(chain);
	stp_worker_arm(worker, job, 0);
	stp_worker_answer(worker, &worker->rearm[job], asked, 0);
}

unsigned int stp_worker_get_interval(struct stp_chain *chain, enum stp_job job)
{
	return READ_ONCE(chain->worker->interval_ms[job]);
}

/* Returns when the next slice is due, and drops a scan that is no longer the one wanted. */
static ktime_t stp_worker_slice_due(struct stp_chain *chain, ktime_t rest_until)
{
	struct stp_worker *worker = chain->worker;
	struct stp_slices *slices = chain->slices;
	int asked;

	if (!stp_has_slices(chain) || READ_ONCE(worker->suspending))
		return KTIME_MAX;

	asked = atomic_read_acquire(&worker->scan.asked);
	if (asked != worker->scan.answered) {
		if (atomic_read(&worker->scan_waiters)) {
			/* A periodic scan gives way, as it began before the request. */
			if (!stp_worker_scan_is_requested(worker))
				stp_slices_cancel(chain);
			return slices->next_at;
		}

		if (stp_worker_scan_is_requested(worker))
			stp_slices_cancel(chain);
		worker->scan_ticket = asked;
		stp_worker_answer(worker, &worker->scan, asked, -EINTR);
	}
	return max3(slices->scanning ? 0 : worker->job_due[STP_JOB_SCAN], slices->next_at,
		    rest_until);
}

static void stp_worker_run_slice(struct stp_chain *chain)
{
	struct stp_worker *worker = chain->worker;

	if (!stp_has_slices(chain))
		return;

	if (!chain->slices->scanning)
		worker->scan_ticket = atomic_read_acquire(&worker->scan.asked);

	stp_slices_run(chain, stp_worker_scan_is_requested(worker));
	stp_slices_pause(chain, stp_worker_update(chain, 0));
	if (chain->slices->scanning)
		return;

	stp_worker_answer(worker, &worker->scan, worker->scan_ticket, chain->slices->status);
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
		stp_stop_modulating(chain);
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

	due = max3(min(due, stp_worker_sleep_due(chain)), rest_until, chain->health->retry_at);

	if (now >= due || stp_request_is_pending(&worker->flush)) {
		stp_worker_update(chain, 0);
		if (chain->hw->busy_ns != busy_ns)
			worker->frame_ns = ktime_get() - now;
		/* A flood of changes must not keep a scan from its turn. */
		if (now < slice_due || stp_is_modulating(chain))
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

/* Ends the thread's use of the hardware. Dim LEDs go off, or one slot would stay latched. */
static void stp_worker_halt(struct stp_chain *chain)
{
	if (stp_is_modulating(chain)) {
		stp_stop_modulating(chain);
		if (!stp_has_rows(chain))
			stp_steady_show(chain, false, false);
	}

	if (stp_has_slices(chain))
		stp_slices_cancel(chain);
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
	frame = stp_steady_frame(chain, !stp_needs_modulator(chain));
	ret = stp_hw_power_up(chain, frame, stp_steady_duty(chain, duty), resuming);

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
	unsigned int job;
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

	for (job = 0; job < STP_NR_JOBS; job++)
		if (stp_request_is_pending(&worker->rearm[job]))
			stp_worker_rearm(chain, job);

	now = ktime_get();
	rest_until = max(rest_until, worker->bus_rest_until);
	busy_ns = chain->hw->busy_ns;
	next_refresh = stp_worker_refresh(chain, now, rest_until);

	if (stp_is_modulating(chain))
		next = stp_worker_modulate(chain, now, rest_until);
	else
		next = stp_worker_send_changes(chain, now, rest_until);
	if (next)
		return min(next_refresh, next);

	busy_ns = chain->hw->busy_ns - busy_ns;
	worker->bus_rest_until = stp_budget_charge(&worker->bus_budget, now + busy_ns, busy_ns);

	/* After a slot, the thread can go straight to sleep until the next. */
	next = stp_is_modulating(chain) ? chain->modulator->ops->due(chain) : 0;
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
	stp_stop_modulating(chain);
	return 0;
}

/* Leaves only the retained cells on, at @duty: for suspend, or for good if @final. */
void stp_worker_stop(struct stp_chain *chain, unsigned int duty, bool final)
{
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

	stp_state_take(chain->state, true);
	stp_steady_show_retained(chain, duty, final);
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
		ret = stp_modulator_init(chain, stp_steady_frame(chain, false));
	return ret ?: stp_worker_power_up(chain, false);
}

static void stp_worker_stop_thread(void *thread)
{
	kthread_stop(thread);
}

/*
 * No slice begins from just before tasks are frozen until they run again. The writer of a
 * scan takes a moment to freeze, and suspend would have to wait for a slice begun meanwhile.
 */
static int stp_worker_notice_suspend(struct notifier_block *block, unsigned long event,
				     void *unused)
{
	struct stp_worker *worker = container_of(block, struct stp_worker, pm_notifier);

	WRITE_ONCE(worker->suspending, event == PM_SUSPEND_PREPARE ||
		   event == PM_HIBERNATION_PREPARE || event == PM_RESTORE_PREPARE);
	stp_worker_wake(worker);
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

	if (IS_ENABLED(CONFIG_LEDS_STP_DETECT) && scanner && stp_slices_init(chain, scanner))
		return -ENOMEM;

	ret = stp_retry_while_busy(chain, stp_worker_send_first_frame);
	if (ret)
		return dev_err_probe(dev, ret, "cannot send the first frame\n");

	stp_hw_report(chain);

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
	struct stp_worker *worker = devm_kzalloc(chain->dev, sizeof(*worker), GFP_KERNEL);
	unsigned int job;

	if (!worker || stp_steady_init(chain))
		return -ENOMEM;

	chain->worker = worker;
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
