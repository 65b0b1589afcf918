// SPDX-License-Identifier: GPL-2.0
#include <linux/module.h>
#include <linux/prandom.h>

#include "random.h"

static unsigned int seed = 1;
module_param(seed, uint, 0444);
MODULE_PARM_DESC(seed, "Where the random cases start");

int stp_random_init(struct kunit *test)
{
	struct rnd_state *state = kunit_kzalloc(test, sizeof(*state), GFP_KERNEL);
	unsigned int i;

	if (!state)
		return -ENOMEM;

	/* Small seeds give alike numbers at first. */
	prandom_seed_state(state, seed);
	for (i = 0; i < 32; i++)
		prandom_u32_state(state);

	test->priv = state;
	return 0;
}

u32 stp_random(struct kunit *test, u32 low, u32 high)
{
	return low + (((u64)high - low + 1) * prandom_u32_state(test->priv) >> 32);
}

void stp_random_bytes(struct kunit *test, void *buf, size_t len)
{
	prandom_bytes_state(test->priv, buf, len);
}

MODULE_DESCRIPTION("KUnit tests for the STP08 and STP16 LED driver");
MODULE_LICENSE("GPL");
