// SPDX-License-Identifier: GPL-2.0
/*
 * Decides when the state goes to the hardware, and owns the locks for that.
 *
 * Each chain has a real-time thread, which does one piece of work at a time and then
 * looks again: a scan or a refresh that is due, and then the modulator's next slot or
 * else a frame for what has changed. With nothing to do, it sleeps until the earliest
 * of those times, or until a writer kicks it. After a failure it tries again later.
 * It also rests, so as to leave others half of its bus and, with all chains, of its CPU.
 *
 * A task that waits for its change to show sends the frame itself if it can. Otherwise
 * it asks the thread, as it does for a scan, and sleeps until the answer.
 */

#include <linux/kthread.h>
#include <linux/mutex.h>
#include <linux/percpu.h>
#include <linux/sched.h>
#include <linux/sched/cputime.h>
#include <linux/seq_file.h>
#include <linux/wait.h>

#include "core.h"

#define STP_FIRST_BACKOFF_MS	4U
#define STP_LAST_BACKOFF_MS	1000U
/* Less CPU time than this is saved up, as charging it would cost more than it tells. */
#define STP_LEAST_CHARGE_NS	(200 * NSEC_PER_USEC)

/* Who may use the hardware. */
enum stp_phase {
	STP_STOPPED,	/* the holder of the power lock, before probe ends and in suspend */
	STP_POWERING,	/* the same, while the thread tries to get the supplies on */
	STP_RUNNING,	/* the holder of the worker's lock */
	STP_SHUT_DOWN,	/* nobody */
};

/*
 * Something that tasks wait for the thread to do. They ask without the lock, as
 * a task that is preempted while it holds that would stall the modulation.
 */
struct stp_request {
	atomic_t asked;
	int answered;		/* the count above, as it was before the work last began */
	int result;
};

struct stp_worker {
	struct task_struct *thread;
	bool kicked;
	const struct stp_scanner *scanner;
	struct stp_request flush, scan, rearm[STP_NR_JOBS];
	unsigned int interval_ms[STP_NR_JOBS];
	wait_queue_head_t answers;

	/*
	 * Held to change the phase, and taken before the lock below. The supplies
	 * are switched without that one. A regulator that is on one of the chain's
	 * GPIO lines needs it to set the line, and by then holds the regulator core's.
	 */
	struct mutex power_lock;
	struct mutex lock;			/* all below */
	struct lock_class_key lock_class;	/* one chain's pins may be another's lines */
	enum stp_phase phase;
	s64 frame_ns;				/* the last frame, with any wait for OE */
	struct stp_budget bus_budget;
	ktime_t bus_rest_until;
	ktime_t job_due[STP_NR_JOBS];

	u32 errors;
	unsigned int backoff_ms;		/* 0 if the last try worked */
	ktime_t retry_at;
	struct ratelimit_state log_limit;	/* one bad chain must not silence another */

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
	int ticket, ret = stp_worker_phase_error(worker);

	/* An interval that is set in suspend holds afterwards, but no scan is saved up. */
	if (ret && request == &worker->scan)
		return ret;

	ticket = atomic_inc_return(&request->asked);
	stp_worker_kick(chain);
	wait_event(worker->answers, stp_worker_has_answered(worker, request, ticket, &ret));
	return ret;
}

static bool stp_worker_is_modulating(struct stp_chain *chain)
{
	return stp_has_modulator(chain) && chain->modulator->active;
}

static void stp_worker_stop_modulating(struct stp_chain *chain)
{
	if (stp_worker_is_modulating(chain))
		stp_modulator_stop(chain);
}

/* Returns the snapshot as one frame, with its partial cells at full or off. A panel's is dark. */
static const unsigned long *stp_worker_steady_frame(struct stp_chain *chain, bool partial)
{
	const struct stp_snapshot *snapshot = &chain->state->snapshot;
	unsigned long *frame = chain->worker->frame;

	if (stp_has_rows(chain))
		return frame;
	if (!partial)
		bitmap_andnot(frame, snapshot->cells.lit, snapshot->cells.partial, chain->config.nr_cells);
	return partial ? snapshot->cells.lit : frame;
}

static bool stp_worker_needs_modulator(struct stp_chain *chain, const struct stp_snapshot *snapshot)
{
	return stp_has_modulator(chain) && chain->modulator->ops->is_needed(chain, snapshot);
}

/* After a failure this arranges the retry. It returns @error. */
static int stp_worker_handle_result(struct stp_chain *chain, int error)
{
	struct stp_worker *worker = chain->worker;

	if (!error) {
		if (!worker->backoff_ms)
			return 0;

		/* A slow console would keep one row lit, so a panel starts again afterwards. */
		if (stp_has_rows(chain)) {
			stp_worker_stop_modulating(chain);
			stp_state_resend(chain->state);
		}
		if (__ratelimit(&worker->log_limit))
			dev_info(chain->dev, "updates work again\n");
		worker->backoff_ms = 0;
		worker->retry_at = 0;
		return 0;
	}

	/* Going dark comes first, as a slow console would keep one slot on. */
	stp_worker_stop_modulating(chain);
	if (!worker->backoff_ms && __ratelimit(&worker->log_limit))
		dev_err(chain->dev, "cannot update the LEDs (%pe), will retry\n", ERR_PTR(error));

	worker->errors++;
	worker->backoff_ms = clamp(2 * worker->backoff_ms, STP_FIRST_BACKOFF_MS,
				   STP_LAST_BACKOFF_MS);
	worker->retry_at = ktime_add_ms(ktime_get(), worker->backoff_ms);
	stp_state_resend(chain->state);

	/* The old frame stays until the retry, and still obeys the dimmer. */
	if (chain->hw->may_light)
		stp_oe_set(chain, chain->state->snapshot.duty);
	stp_worker_answer(worker, &worker->flush, atomic_read(&worker->flush.asked), error);
	return error;
}

/* Takes a snapshot, and shows it. Only a frame that is @timed counts towards the budget. */
static int stp_worker_update(struct stp_chain *chain, ktime_t rest_until, bool timed)
{
	struct stp_worker *worker = chain->worker;
	int ret, asked = atomic_read_acquire(&worker->flush.asked);
	const struct stp_snapshot *snapshot = stp_state_take(chain->state, false);
	ktime_t at_once = 0;

	lockdep_assert_held(&worker->lock);

	if (stp_worker_needs_modulator(chain, snapshot)) {
		stp_modulator_load(chain, snapshot);
		ret = chain->modulator->ops->step(chain, rest_until, false);
	} else {
		stp_worker_stop_modulating(chain);
		ret = stp_hw_commit(chain, stp_worker_steady_frame(chain, true),
				    snapshot->duty, timed ? &at_once : NULL);
	}

	stp_worker_answer(worker, &worker->flush, asked, ret);
	return stp_worker_handle_result(chain, ret);
}

/*
 * Shows the state, and sleeps until it is latched. Returns 0, -ESHUTDOWN while suspended
 * or shut down, or the hardware's error, after which the thread goes on trying.
 */
int stp_worker_flush(struct stp_chain *chain)
{
	struct stp_worker *worker = chain->worker;
	int ret;

	/* An ordinary task could be preempted with a row lit. */
	if (stp_has_rows(chain))
		return stp_worker_ask(chain, &worker->flush);

	mutex_lock(&worker->lock);

	/* Starting the cycle afresh would make every LED that is modulated flash. */
	if (worker->phase != STP_RUNNING ||
	    (stp_worker_is_modulating(chain) && stp_state_has_partial(chain->state))) {
		mutex_unlock(&worker->lock);
		return stp_worker_ask(chain, &worker->flush);
	}

	/* The caller sends the frame itself, which saves two task switches. */
	stp_worker_stop_modulating(chain);
	ret = stp_worker_update(chain, 0, false);
	if (ret || stp_worker_is_modulating(chain) || stp_oe_due(chain) != KTIME_MAX ||
	    !list_empty(&chain->state->blink.groups))
		stp_worker_kick(chain);

	mutex_unlock(&worker->lock);
	return ret;
}

void stp_worker_flush_in_panic(struct stp_chain *chain)
{
	stp_hw_commit_in_panic(chain, stp_state_take_in_panic(chain->state)->cells.lit);
}

/* The thread scans, since an ordinary task could be preempted with every LED lit. */
int stp_worker_scan(struct stp_chain *chain)
{
	return stp_worker_ask(chain, &chain->worker->scan);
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
		stp_worker_arm(worker, job, 0);
		stp_worker_answer(worker, &worker->rearm[job], asked, 0);
	}
}

unsigned int stp_worker_get_interval(struct stp_chain *chain, enum stp_job job)
{
	return READ_ONCE(chain->worker->interval_ms[job]);
}

static void stp_worker_run_scan(struct stp_chain *chain)
{
	struct stp_worker *worker = chain->worker;
	int asked = atomic_read_acquire(&worker->scan.asked);
	ktime_t start = ktime_get();
	struct stp_scan scan;

	stp_worker_stop_modulating(chain);
	stp_hw_scan(chain, &scan, READ_ONCE(worker->scanner->group_size));

	/* Logging takes time, for which a chain should not be dark, nor one row of a panel lit. */
	if (!stp_has_rows(chain))
		stp_worker_update(chain, 0, true);
	worker->scanner->report(chain, &scan, asked != worker->scan.answered);
	if (stp_has_rows(chain))
		stp_worker_update(chain, 0, true);
	stp_worker_answer(worker, &worker->scan, asked, scan.status);

	/* The pause is no shorter than the scan, nor than the wait for a failing bus. */
	stp_worker_arm(worker, STP_JOB_SCAN, max(2 * ktime_get() - start, worker->retry_at));
}

/* Scans for faults or refreshes, if either is due. Returns 0 if so, or else when. */
static ktime_t stp_worker_run_jobs(struct stp_chain *chain, ktime_t now, ktime_t rest_until)
{
	struct stp_worker *worker = chain->worker;
	bool asked = stp_request_is_pending(&worker->scan);
	ktime_t *due = worker->job_due;
	ktime_t next = max(min(due[STP_JOB_SCAN], due[STP_JOB_REFRESH]), rest_until);

	if (now < next && !asked)
		return next;

	if (stp_reads_sdo(chain) && (asked || now >= due[STP_JOB_SCAN])) {
		stp_worker_run_scan(chain);
	} else {
		stp_hw_forget_frame(chain);
		stp_state_resend(chain->state);
		stp_worker_arm(worker, STP_JOB_REFRESH, 0);
	}
	return 0;
}

/* Latches a slot, if one is due. Returns 0 if so, or else when the next is due. */
static ktime_t stp_worker_modulate(struct stp_chain *chain, ktime_t now, ktime_t rest_until)
{
	const struct stp_modulator_ops *ops = chain->modulator->ops;
	ktime_t due = ops->due(chain);
	bool changed;

	if (now < due)
		return due;

	/* Changes wait for the next cycle anyway, so the poll is only for blinking. */
	stp_state_poll(chain->state, now, 0);
	changed = READ_ONCE(chain->state->batch.waiting) ||
		  stp_request_is_pending(&chain->worker->flush);

	if (changed && stp_slots_is_between_cycles(chain))
		stp_worker_update(chain, rest_until, true);
	else
		stp_worker_handle_result(chain, ops->step(chain, rest_until, changed));
	return 0;
}

/* Sends a frame or moves OE, if either is due. Returns 0 if so, or else when to look again. */
static ktime_t stp_worker_send_changes(struct stp_chain *chain, ktime_t now, ktime_t rest_until)
{
	struct stp_worker *worker = chain->worker;
	ktime_t due = stp_state_poll(chain->state, now, worker->frame_ns);
	u64 busy_ns = chain->hw->busy_ns;

	due = max3(due, rest_until, worker->retry_at);

	if (now >= due || stp_request_is_pending(&worker->flush)) {
		stp_worker_update(chain, 0, true);
		if (chain->hw->busy_ns != busy_ns)
			worker->frame_ns = ktime_get() - now;
	} else if (now >= stp_oe_due(chain)) {
		if (stp_oe_continue(chain))
			stp_worker_handle_result(chain, -EIO);
	} else {
		return min(due, stp_oe_due(chain));
	}
	return 0;
}

/* The supplies may be on even after an error. The retry is then an ordinary update. */
static int stp_worker_power_up(struct stp_chain *chain, bool resuming)
{
	struct stp_worker *worker = chain->worker;
	const struct stp_snapshot *snapshot;
	const unsigned long *frame;
	int ret;

	lockdep_assert_held(&worker->power_lock);

	stp_state_poll(chain->state, ktime_get(), 0);
	snapshot = stp_state_take(chain->state, false);

	/* Partial cells stay off in the first frame, as they would flash at full. */
	frame = stp_worker_steady_frame(chain, !stp_worker_needs_modulator(chain, snapshot));
	ret = stp_hw_power_up(chain, frame, snapshot->duty, resuming);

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
	ktime_t now, next_job, next_frame;
	u64 busy_ns;

	if (READ_ONCE(worker->phase) == STP_POWERING) {
		/* In this phase retry_at changes only under this lock, so it may be read here. */
		guard(mutex)(&worker->power_lock);

		if (ktime_get() < worker->retry_at)
			return worker->retry_at;
		if (worker->phase == STP_POWERING)
			stp_worker_power_up_or_retry(chain, false);
		return 0;
	}

	guard(mutex)(&worker->lock);

	if (worker->phase != STP_RUNNING)
		return KTIME_MAX;

	stp_worker_rearm(worker, STP_JOB_REFRESH);
	stp_worker_rearm(worker, STP_JOB_SCAN);

	now = ktime_get();
	rest_until = max(rest_until, worker->bus_rest_until);
	busy_ns = chain->hw->busy_ns;

	next_job = stp_worker_run_jobs(chain, now, rest_until);
	if (!next_job)
		now = ktime_get();

	if (stp_worker_is_modulating(chain))
		next_frame = stp_worker_modulate(chain, now, rest_until);
	else
		next_frame = stp_worker_send_changes(chain, now, rest_until);
	if (next_frame)
		return min(next_job, next_frame);

	busy_ns = chain->hw->busy_ns - busy_ns;
	worker->bus_rest_until = stp_budget_charge(&worker->bus_budget, now + busy_ns, busy_ns);

	/* After a slot, the thread can go straight to sleep until the next. */
	if (next_job && stp_worker_is_modulating(chain)) {
		next_frame = chain->modulator->ops->due(chain);
		if (next_frame > ktime_get())
			return min(next_job, next_frame);
	}
	return 0;
}

static int stp_worker_thread(void *data)
{
	struct stp_chain *chain = data;
	struct stp_worker *worker = chain->worker;
	ktime_t next, rest_until = 0;
	u64 user_ns, system_ns, charged_ns = 0;
	s64 busy_ns;

	while (!kthread_should_stop()) {
		/* The scheduler's count leaves out the time spent waiting for a bus. */
		task_cputime_adjusted(current, &user_ns, &system_ns);
		busy_ns = system_ns - charged_ns;
		if (busy_ns >= STP_LEAST_CHARGE_NS) {
			/* The extra sixteenth is for our interrupts, which others pay for. */
			rest_until = stp_budget_charge(get_cpu_ptr(&stp_cpu_budget), ktime_get(),
						       busy_ns + (busy_ns >> 4));
			put_cpu_ptr(&stp_cpu_budget);
			charged_ns += busy_ns;
		}

		/* A kick from now on is either seen by this piece of work or ends the sleep. */
		smp_store_mb(worker->kicked, false);
		next = stp_worker_work(chain, rest_until);
		if (!next) {
			cond_resched();
			continue;
		}

		set_current_state(TASK_IDLE);
		if (!READ_ONCE(worker->kicked) && !kthread_should_stop())
			schedule_hrtimeout(next == KTIME_MAX ? NULL : &next, HRTIMER_MODE_ABS);
		__set_current_state(TASK_RUNNING);
	}
	return 0;
}

/* Leaves only the retained cells on, at @duty: for suspend, or for good if @final. */
void stp_worker_stop(struct stp_chain *chain, unsigned int duty, bool final)
{
	const struct stp_config *config = &chain->config;
	struct stp_worker *worker = chain->worker;

	guard(mutex)(&worker->power_lock);

	if (worker->phase == STP_SHUT_DOWN)
		return;

	mutex_lock(&worker->lock);
	WRITE_ONCE(worker->phase, final ? STP_SHUT_DOWN : STP_STOPPED);
	stp_worker_stop_modulating(chain);
	mutex_unlock(&worker->lock);
	wake_up_all(&worker->answers);

	/* A panel retains nothing, so its frame stays dark. */
	bitmap_and(worker->frame, stp_state_take(chain->state, true)->cells.lit,
		   final ? config->retained_at_shutdown : config->retained_in_suspend,
		   config->nr_outputs);
	stp_hw_commit_last(chain, worker->frame, duty, final);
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
	struct stp_worker *worker = chain->worker;

	if (stp_has_modulator(chain))
		seq_printf(file, "levels: %u\nrefresh_hz: %u\n", chain->modulator->plan.top + 1,
			   chain->modulator->plan.refresh_hz);
	else
		seq_puts(file, "levels: 2\n");
	seq_printf(file, "errors: %u\n", worker->errors);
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
	    (chain->config.has_levels || chain->config.nr_rows))
		ret = stp_modulator_init(chain, stp_worker_steady_frame(chain, false));
	return ret ?: stp_worker_power_up(chain, false);
}

/* After a probe that failed late, the thread may be stopped with a row lit. */
static void stp_worker_stop_thread(void *data)
{
	struct stp_chain *chain = data;

	kthread_stop(chain->worker->thread);
	stp_worker_stop_modulating(chain);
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

	return devm_add_action_or_reset(dev, stp_worker_stop_thread, chain);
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
	init_waitqueue_head(&worker->answers);
	ratelimit_default_init(&worker->log_limit);
	for (job = 0; job < STP_NR_JOBS; job++)
		worker->job_due[job] = KTIME_MAX;

	mutex_init(&worker->power_lock);
	mutex_init(&worker->lock);
	lockdep_register_key(&worker->lock_class);
	lockdep_set_class(&worker->lock, &worker->lock_class);
	return devm_add_action_or_reset(chain->dev, stp_worker_drop_lock_class,
					&worker->lock_class);
}
