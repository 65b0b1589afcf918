// SPDX-License-Identifier: GPL-2.0
#include "../core/core.h"
#include "random.h"

#define MS	((s64)NSEC_PER_MSEC)
#define NR_JOBS	100

/* Works for so long from @now, and returns when the next job may begin. */
static ktime_t work(struct stp_budget *budget, ktime_t now, s64 busy_ns)
{
	ktime_t rest_until = stp_budget_charge(budget, now + busy_ns, busy_ns);

	return max(now + busy_ns, rest_until);
}

static void budget_holds_up_no_burst_of_10_ms(struct kunit *test)
{
	struct stp_budget budget = { };
	unsigned int i;

	for (i = 0; i < 10; i++)
		KUNIT_ASSERT_EQ(test, work(&budget, i * MS, MS), (i + 1) * MS);
	KUNIT_EXPECT_EQ(test, work(&budget, 10 * MS, MS), 12 * MS);
}

static void budget_saves_nothing_up_while_idle(struct kunit *test)
{
	struct stp_budget budget = { };
	ktime_t later = 3600000 * MS;

	work(&budget, 0, MS);
	KUNIT_EXPECT_EQ(test, work(&budget, later, 30 * MS), later + 50 * MS);
}

static void budget_gives_endless_work_half_of_the_time(struct kunit *test)
{
	struct stp_budget budget = { };
	s64 busy_ns, total_ns = 0;
	ktime_t now = 0;
	unsigned int i;

	for (i = 0; i < NR_JOBS; i++) {
		busy_ns = stp_random(test, MS / 2, 5 * MS);
		total_ns += busy_ns;
		now = work(&budget, now, busy_ns);
	}
	KUNIT_EXPECT_EQ(test, now, 2 * total_ns - 10 * MS);
}

static void budget_keeps_work_within_10_ms_of_rest_in_any_span(struct kunit *test)
{
	struct stp_budget budget = { };
	s64 busy_ns, balance_ns = 0;
	ktime_t now = 0, next;
	unsigned int i;

	for (i = 0; i < 100 * NR_JOBS; i++) {
		busy_ns = stp_random(test, 1, 8 * MS);
		next = work(&budget, now, busy_ns);
		if (!stp_random(test, 0, 9))
			next += stp_random(test, 0, 50 * MS);

		/* This is work less rest, over the worst span that ends here. */
		balance_ns = max_t(s64, balance_ns, 0) + busy_ns - (next - now - busy_ns);
		KUNIT_ASSERT_LE(test, balance_ns, 10 * MS);
		now = next;
	}
}

static void budget_piles_up_no_debt_from_work_without_rest(struct kunit *test)
{
	struct stp_budget budget = { };
	ktime_t now, next = 0;

	for (now = 0; now < 60000 * MS; now += MS)
		next = work(&budget, now, MS);
	KUNIT_EXPECT_LE(test, next - now, 100 * MS);
}

static struct kunit_case budget_cases[] = {
	KUNIT_CASE(budget_holds_up_no_burst_of_10_ms),
	KUNIT_CASE(budget_saves_nothing_up_while_idle),
	KUNIT_CASE(budget_gives_endless_work_half_of_the_time),
	KUNIT_CASE(budget_keeps_work_within_10_ms_of_rest_in_any_span),
	KUNIT_CASE(budget_piles_up_no_debt_from_work_without_rest),
	{ }
};

static struct kunit_suite budget_suite = {
	.name = "leds-stp-budget",
	.init = stp_random_init,
	.test_cases = budget_cases,
};

kunit_test_suite(budget_suite);
