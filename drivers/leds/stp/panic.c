// SPDX-License-Identifier: GPL-2.0
#include <linux/cache.h>
#include <linux/notifier.h>
#include <linux/panic_notifier.h>

#include "panic.h"

bool stp_panicked __read_mostly;

static int stp_panic_notify(struct notifier_block *block, unsigned long event, void *message)
{
	stp_panicked = true;
	return NOTIFY_DONE;
}

static struct notifier_block stp_panic_notifier = {
	.notifier_call = stp_panic_notify,
};

void stp_panic_register(void)
{
	atomic_notifier_chain_register(&panic_notifier_list, &stp_panic_notifier);
}

void stp_panic_unregister(void)
{
	atomic_notifier_chain_unregister(&panic_notifier_list, &stp_panic_notifier);
}
