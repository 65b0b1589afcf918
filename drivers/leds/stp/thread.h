/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A real-time thread that runs one function when it is due or kicked. All such
 * threads together leave half of each CPU to other tasks.
 */
#ifndef LEDS_STP_THREAD_H
#define LEDS_STP_THREAD_H

#include <linux/ktime.h>

struct device;
struct stp_thread;
struct task_struct;

/**
 * typedef stp_thread_fn - one piece of the thread's work
 * @thread: the thread
 * @rest_until: work that can wait has to wait until then, as the CPU is short
 *
 * Return: when to be called again: 0 for at once, or KTIME_MAX for after a kick.
 */
typedef ktime_t stp_thread_fn(struct stp_thread *thread, ktime_t rest_until);

/**
 * struct stp_thread - the thread
 * @task: its task
 * @work: what it runs
 * @kicked: @work has to run again before the task sleeps
 */
struct stp_thread {
	struct task_struct *task;
	stp_thread_fn *work;
	bool kicked;
};

/**
 * stp_thread_start() - start the thread, which is stopped at unbind
 * @thread: the result
 * @dev: the chain's device
 * @work: what it is to run
 *
 * Context: Probe.
 * Return: 0, or an error that has been logged.
 */
int stp_thread_start(struct stp_thread *thread, struct device *dev, stp_thread_fn *work);

/**
 * stp_thread_kick() - have the thread run its function soon
 * @thread: a thread that has been started, and not yet stopped
 *
 * Context: Any.
 */
void stp_thread_kick(struct stp_thread *thread);

#endif
