// SPDX-License-Identifier: GPL-2.0
#include <linux/device.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/percpu.h>
#include <linux/sched.h>

#include "budget.h"
#include "thread.h"

/* Less CPU time than this is saved up, as charging it would cost more than it tells. */
#define STP_LEAST_CHARGE_NS	(200 * NSEC_PER_USEC)

static DEFINE_PER_CPU(struct stp_budget, stp_cpu_budget);

void stp_thread_kick(struct stp_thread *thread)
{
	WRITE_ONCE(thread->kicked, true);
	wake_up_process(thread->task);
}

/* Returns the time until which the thread should rest. */
static ktime_t stp_thread_charge(u32 busy_ns)
{
	ktime_t rest_until;

	/* The extra sixteenth is for our interrupts, which other tasks are charged for. */
	rest_until = stp_budget_charge(get_cpu_ptr(&stp_cpu_budget), ktime_get(),
				       (s64)busy_ns + busy_ns / 16);
	put_cpu_ptr(&stp_cpu_budget);
	return rest_until;
}

static int stp_thread_run(void *data)
{
	struct stp_thread *thread = data;
	ktime_t next, rest_until = 0;
	u32 charged_ns = 0, busy_ns;

	while (!kthread_should_stop()) {
		/* The scheduler's count leaves out the time spent waiting for a bus. */
		busy_ns = (u32)READ_ONCE(current->se.sum_exec_runtime) - charged_ns;
		if (busy_ns >= STP_LEAST_CHARGE_NS) {
			rest_until = stp_thread_charge(busy_ns);
			charged_ns += busy_ns;
		}

		/* A kick from now on is either seen by this piece of work or ends the sleep. */
		smp_store_mb(thread->kicked, false);
		next = thread->work(thread, rest_until);
		if (!next) {
			cond_resched();
			continue;
		}

		set_current_state(TASK_IDLE);
		if (!READ_ONCE(thread->kicked) && !kthread_should_stop())
			schedule_hrtimeout(next == KTIME_MAX ? NULL : &next, HRTIMER_MODE_ABS);
		__set_current_state(TASK_RUNNING);
	}
	return 0;
}

static void stp_thread_stop(void *task)
{
	kthread_stop(task);
}

int stp_thread_start(struct stp_thread *thread, struct device *dev, stp_thread_fn *work)
{
	thread->work = work;
	thread->task = kthread_create(stp_thread_run, thread, "stp/%s", dev_name(dev));
	if (IS_ERR(thread->task))
		return dev_err_probe(dev, PTR_ERR(thread->task), "cannot start a thread\n");

	/* A late latch is a wrong level, and a slow scan is a flash. */
	sched_set_fifo_low(thread->task);
	wake_up_process(thread->task);

	return devm_add_action_or_reset(dev, stp_thread_stop, thread->task);
}
