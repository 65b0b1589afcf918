// SPDX-License-Identifier: GPL-2.0
/* A chain's real-time thread: waking it, limiting its CPU time, and waiting for its answers. */

#include <linux/kthread.h>
#include <linux/percpu.h>
#include <linux/sched.h>
#include <linux/sched/cputime.h>

#include "core.h"

/* Less CPU time than this is carried over, as charging it would cost more than it is worth. */
#define STP_MIN_CHARGE_NS	(200 * NSEC_PER_USEC)

/* The threads of all chains together get half of each CPU. */
static DEFINE_PER_CPU(struct stp_budget, stp_cpu_budget);

/* Safe in any context. */
void stp_thread_kick(struct stp_thread *thread)
{
	/* If the thread clears this kick, it must see its cause. Pairs with stp_thread_idle(). */
	smp_mb();
	WRITE_ONCE(thread->kicked, true);
	wake_up(&thread->idle);
}

/* The thread calls this after each piece of work, to sleep until a time or a kick. */
void stp_thread_idle(struct stp_thread *thread, ktime_t until)
{
	u64 user_ns, system_ns;
	DEFINE_WAIT(wait);
	s64 busy_ns;

	/* The scheduler's count leaves out the time spent waiting for a bus. */
	task_cputime_adjusted(current, &user_ns, &system_ns);
	busy_ns = user_ns + system_ns - thread->charged_ns;
	if (busy_ns >= STP_MIN_CHARGE_NS) {
		/* The extra eighth is for our interrupts, which are charged to other tasks. */
		thread->throttled_until = stp_budget_charge(get_cpu_ptr(&stp_cpu_budget),
							    ktime_get(), busy_ns + (busy_ns >> 3));
		put_cpu_ptr(&stp_cpu_budget);
		thread->charged_ns += busy_ns;
		/* After a stall, the scheduler's count includes our wait since the last tick. */
		thread->throttled_until -= TICK_NSEC;
	}

	if (until) {
		prepare_to_wait(&thread->idle, &wait, TASK_IDLE);
		if (!READ_ONCE(thread->kicked) && !kthread_should_stop())
			schedule_hrtimeout(until == KTIME_MAX ? NULL : &until, HRTIMER_MODE_ABS);
		finish_wait(&thread->idle, &wait);
	} else {
		cond_resched();
	}

	/* A kick from now on is either seen by the next piece of work or ends the next sleep. */
	smp_store_mb(thread->kicked, false);
}

/* While @status is an error, every request that has no answer fails with it. */
void stp_thread_set_status(struct stp_thread *thread, int status)
{
	WRITE_ONCE(thread->status, status);
	wake_up_all(&thread->answers);
}

/* Returns a ticket. The caller then waits on thread->answers for stp_request_is_done(). */
int stp_request_submit(struct stp_thread *thread, struct stp_request *request)
{
	int ticket = atomic_inc_return(&request->last_ticket);

	stp_thread_kick(thread);
	return ticket;
}

bool stp_request_is_done(struct stp_thread *thread, struct stp_request *request, int ticket,
			 int *result)
{
	/* Pairs with stp_request_answer(), which writes the result first. */
	if (smp_load_acquire(&request->answered) - ticket >= 0) {
		*result = READ_ONCE(request->result);
		return true;
	}

	*result = READ_ONCE(thread->status);
	return *result;
}

/* Answers the tickets up to @ticket, which was the last one before the work began. */
void stp_request_answer(struct stp_thread *thread, struct stp_request *request, int ticket,
			int result)
{
	if (ticket == request->answered)
		return;

	WRITE_ONCE(request->result, result);
	/* Pairs with stp_request_is_done(). */
	smp_store_release(&request->answered, ticket);
	wake_up_all(&thread->answers);
}

void stp_interval_set(struct stp_interval *interval, unsigned int ms)
{
	WRITE_ONCE(interval->ms, ms);
}

void stp_interval_restart(struct stp_interval *interval, ktime_t not_before)
{
	unsigned int ms = READ_ONCE(interval->ms);

	interval->started_ms = ms;
	interval->due = ms ? max(ktime_add_ms(ktime_get(), ms), not_before) : KTIME_MAX;
}

/* Restarts the interval if a task has changed it, and returns whether one has. */
bool stp_interval_follow(struct stp_interval *interval)
{
	if (READ_ONCE(interval->ms) == interval->started_ms)
		return false;

	stp_interval_restart(interval, 0);
	return true;
}

static void stp_thread_stop(void *task)
{
	kthread_stop(task);
}

/* The thread runs until unbind. */
int stp_thread_start(struct device *dev, int (*function)(void *data), void *data)
{
	struct task_struct *task = kthread_create(function, data, "stp/%s", dev_name(dev));

	if (IS_ERR(task))
		return dev_err_probe(dev, PTR_ERR(task), "cannot start a thread\n");

	/* A late latch is a wrong level, and a slow scan is a visible flash. */
	sched_set_fifo_low(task);
	wake_up_process(task);
	return devm_add_action_or_reset(dev, stp_thread_stop, task);
}

void stp_thread_init(struct stp_thread *thread)
{
	thread->status = -ESHUTDOWN;
	init_waitqueue_head(&thread->idle);
	init_waitqueue_head(&thread->answers);
}
