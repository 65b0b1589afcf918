// SPDX-License-Identifier: GPL-2.0
/*
 * Scans for faulty LEDs: when they run, how far one has got, and their results.
 *
 * A scan is a series of slices, each of which tests one group of LEDs in one row. The
 * display is blanked during a slice. When stp_scan_due() says so, the worker calls
 * stp_scan_begin_slice(), then stp_scan_pause() as it restores the display, and
 * stp_scan_end_slice() once that has been shown. A scan can be cancelled between any
 * two slices, which leaves the results as they were.
 */

#include <linux/sched/signal.h>
#include <linux/suspend.h>

#include "core.h"

/* Runs a scan, and waits for it. That can take many seconds, so the task may be killed. */
int stp_scan_request(struct stp_scan *scan)
{
	struct stp_thread *thread = scan->state->thread;
	bool done = false;
	int ret, ticket;

	atomic_inc(&scan->nr_waiters);
	ticket = stp_request_submit(thread, &scan->request);
	wait_event_killable(thread->answers,
			    (done = stp_request_is_done(thread, &scan->request, ticket, &ret)) ||
			    READ_ONCE(scan->suspending));
	atomic_dec(&scan->nr_waiters);
	if (done)
		return ret;

	/*
	 * The freezer does not wake a killable sleeper, and no task may freeze with sysfs's locks
	 * held. So wait for the freezer's signal, and repeat the write after the suspend.
	 */
	wait_event_interruptible(thread->answers, !READ_ONCE(scan->suspending));
	return restart_syscall();
}

void stp_scan_cancel(struct stp_scan *scan)
{
	scan->running = false;
}

/* Whether the scan in progress was started for a task, and not by the interval. */
static bool stp_scan_is_requested(const struct stp_scan *scan)
{
	return scan->ticket != scan->request.answered;
}

/* Returns when the next slice is due, and cancels a scan that is no longer wanted. */
ktime_t stp_scan_due(struct stp_scan *scan)
{
	int ticket = stp_request_last_ticket(&scan->request);
	bool pending = ticket != scan->request.answered;

	/* A periodic scan gives way to a request, whose results must be newer than it. */
	if ((stp_interval_follow(&scan->interval) || pending) && !stp_scan_is_requested(scan))
		stp_scan_cancel(scan);

	if (pending && !atomic_read(&scan->nr_waiters)) {
		stp_scan_cancel(scan);
		scan->ticket = ticket;
		stp_request_answer(scan->state->thread, &scan->request, ticket, -EINTR);
		pending = false;
	}

	if (READ_ONCE(scan->suspending))
		return KTIME_MAX;
	return max(scan->running || pending ? 0 : scan->interval.due, scan->next_slice_at);
}

/* Returns the next cell to test from @first on, or nr_cells. */
static unsigned int stp_scan_find_cell(const struct stp_scan *scan, const unsigned long *cells,
				       unsigned int first)
{
	const struct stp_config *config = scan->config;

	return cells ? find_next_and_bit(cells, config->fitted, config->nr_cells, first) :
		       config->nr_cells;
}

/* Tests the next of @cells, as many as their supply can power, and all in one row. */
static int stp_scan_test_group(struct stp_scan *scan, const unsigned long *cells)
{
	unsigned int output, nr_outputs = scan->config->nr_outputs;
	unsigned int cell = stp_scan_find_cell(scan, cells, scan->next_cell);
	unsigned int row = cell / nr_outputs, base = row * nr_outputs;
	unsigned int end = min(base + nr_outputs, scan->config->nr_cells);
	unsigned int room = READ_ONCE(scan->group_size);
	int ret;

	bitmap_zero(scan->group, nr_outputs);
	/* The very first slice is spent on finding out how the results are aligned. */
	if (scan->hw->detect->alignment == STP_ALIGNMENT_UNKNOWN)
		return stp_hw_test(scan->hw, scan->group, 0);

	for (; cell < end && room--; cell = stp_scan_find_cell(scan, cells, cell + 1))
		__set_bit(cell - base, scan->group);
	scan->next_cell = cell;

	ret = stp_hw_test(scan->hw, scan->group, row);
	for_each_set_bit(output, scan->group, nr_outputs) {
		__set_bit(base + output, scan->tested);
		__assign_bit(base + output, scan->failed,
			     !test_bit(output, scan->hw->detect->result));
	}
	return ret;
}

/* Blanks the display, and tests one group. The schedule has to be stopped. */
void stp_scan_begin_slice(struct stp_scan *scan)
{
	const unsigned long *cells = scan->config->fitted;
	const struct stp_snapshot *snapshot;

	if (!scan->running) {
		scan->running = true;
		scan->ticket = stp_request_last_ticket(&scan->request);
		scan->next_cell = 0;
		scan->count++;
		bitmap_zero(scan->tested, scan->config->nr_cells);
		bitmap_copy(scan->failed, scan->faulty, scan->config->nr_cells);
		bitmap_copy(scan->flashed, scan->state->flashed, scan->state->count);
	}

	/* An LED that flashes counts as lit, or every scan might fall between its flashes. */
	if (READ_ONCE(scan->lit_only)) {
		snapshot = stp_state_take(scan->state, STP_VIEW_FLASHING);
		cells = snapshot->duty ? snapshot->cells.lit : NULL;
	}

	scan->slice_began_at = ktime_get();
	scan->error = stp_scan_test_group(scan, cells);
}

static void stp_scan_publish(struct stp_scan *scan, int status, const char *problem)
{
	unsigned int nr_cells = scan->config->nr_cells;
	bool faults_changed = !status && !bitmap_equal(scan->failed, scan->faulty, nr_cells);

	if (!status && !scan->status && !faults_changed &&
	    !bitmap_intersects(scan->tested, scan->untested, nr_cells))
		return;

	scoped_guard(mutex, &scan->lock) {
		scan->status = status;
		scan->problem = problem;
		scan->was_requested = stp_scan_is_requested(scan);
		if (!status) {
			bitmap_copy(scan->faulty, scan->failed, nr_cells);
			bitmap_andnot(scan->untested, scan->untested, scan->tested, nr_cells);
		}
	}

	schedule_work(scan->report_work);
	stp_health_note_scan(scan->health, status, bitmap_weight(scan->faulty, nr_cells),
			     faults_changed);
}

/*
 * The pause is twice the slice. With one of only its own length, a slice on GPIOs would
 * use up the threads' half of the CPU, and other chains would be throttled for it.
 */
void stp_scan_pause(struct stp_scan *scan)
{
	scan->next_slice_at = scan->slice_began_at + 3 * (ktime_get() - scan->slice_began_at);
}

/* The display has been shown again after a slice, unless that has failed with @error. */
void stp_scan_end_slice(struct stp_scan *scan, int error)
{
	if (scan->error)
		stp_scan_publish(scan, scan->error, scan->hw->detect->problem);
	else if (scan->next_cell == scan->config->nr_cells)
		stp_scan_publish(scan, 0, NULL);
	else if (error)
		/* Going on would leave the chain dark from one slice to the next. */
		stp_scan_publish(scan, error, "bus error");
	else
		return;

	if (!scan->status)
		stp_state_forget_flashes(scan->state, scan->flashed);
	scan->running = false;
	stp_request_answer(scan->state->thread, &scan->request, scan->ticket, scan->status);
	stp_interval_restart(&scan->interval, scan->health->retry_at);
}

/* No slice begins while tasks are frozen, as suspend would have to wait for its end. */
static int stp_scan_pm_notify(struct notifier_block *block, unsigned long event, void *unused)
{
	struct stp_scan *scan = container_of(block, struct stp_scan, pm_notifier);

	WRITE_ONCE(scan->suspending, event == PM_SUSPEND_PREPARE ||
		   event == PM_HIBERNATION_PREPARE || event == PM_RESTORE_PREPARE);
	wake_up_all(&scan->state->thread->answers);
	stp_thread_kick(scan->state->thread);
	return NOTIFY_DONE;
}

static void stp_scan_unregister_pm(void *block)
{
	unregister_pm_notifier(block);
}

struct stp_scan *stp_scan_create(struct stp_hw *hw, struct stp_state *state,
				 struct stp_health *health)
{
	const struct stp_config *config = hw->config;
	unsigned int words = BITS_TO_LONGS(state->count);
	struct stp_scan *scan;
	int ret;

	scan = devm_kzalloc(config->dev, sizeof(*scan) + 6 * words * sizeof(long), GFP_KERNEL);
	if (!scan)
		return ERR_PTR(-ENOMEM);

	scan->config = config;
	scan->hw = hw;
	scan->state = state;
	scan->health = health;
	scan->group_size = config->nr_outputs;
	scan->interval.due = KTIME_MAX;
	scan->group = (unsigned long *)(scan + 1);
	scan->tested = scan->group + words;
	scan->failed = scan->tested + words;
	scan->flashed = scan->failed + words;
	scan->faulty = scan->flashed + words;
	scan->untested = scan->faulty + words;
	bitmap_copy(scan->untested, config->fitted, config->nr_cells);
	scan->status = -ENODATA;
	mutex_init(&scan->lock);

	scan->pm_notifier.notifier_call = stp_scan_pm_notify;
	ret = register_pm_notifier(&scan->pm_notifier);
	if (ret)
		return ERR_PTR(ret);

	ret = devm_add_action_or_reset(config->dev, stp_scan_unregister_pm, &scan->pm_notifier);
	return ret ? ERR_PTR(ret) : scan;
}
