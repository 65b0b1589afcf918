// SPDX-License-Identifier: GPL-2.0
/*
 * Without an argument, keeps the CPU busy. Given a model, it does a fixed piece of work at the
 * lowest priority, and prints how long that took and how much of it was the model's, in ns.
 */

#define _GNU_SOURCE
#include <sched.h>
#include <sys/syscall.h>

#include "tools.h"

#define TURNS 30000000

static void work(void)
{
	int turn;

	for (turn = 0; turn < TURNS; turn++)
		asm volatile("");
}

int main(int argc, char **argv)
{
	struct sched_param none = { };
	long long start, own, ns;

	while (argc == 1)
		work();

	/* musl has no working sched_setscheduler(). */
	if (syscall(SYS_sched_setscheduler, 0, SCHED_IDLE, &none))
		err(1, "scheduling");

	own = count_in(argv[1], "own_ns");
	start = now_ns();
	work();
	ns = now_ns() - start;
	printf("%lld %lld\n", ns, count_in(argv[1], "own_ns") - own);
	return 0;
}
