// SPDX-License-Identifier: GPL-2.0
#include "../core/batch.c"
#include "random.h"

#define US	((s64)NSEC_PER_USEC)
#define MS	((s64)NSEC_PER_MSEC)

/**
 * struct sender - looks at a batch only when that asks for it
 * @test: the case
 * @batch: the batch
 * @frame_ns: the time that a frame is said to take
 * @now: the time
 * @wake_at: the time of the next look
 * @oldest: the time of the oldest unsent change, or KTIME_MAX
 * @sent_at: the time of the last frame
 * @longest_wait_ns: the most that any change has waited
 * @frames: the frames sent
 * @looks: the looks taken
 */
struct sender {
	struct kunit *test;
	struct stp_batch batch;
	s64 frame_ns;
	ktime_t now;
	ktime_t wake_at;
	ktime_t oldest;
	ktime_t sent_at;
	s64 longest_wait_ns;
	unsigned int frames;
	unsigned int looks;
};

static struct sender new_sender(struct kunit *test, unsigned int nr_leds, s64 frame_ns)
{
	struct sender sender = {
		.test = test, .frame_ns = frame_ns, .wake_at = KTIME_MAX, .oldest = KTIME_MAX,
	};

	stp_batch_init(&sender.batch, nr_leds);
	return sender;
}

static void look(struct sender *sender)
{
	bool waiting = sender->oldest != KTIME_MAX;

	sender->looks++;
	sender->wake_at = stp_batch_due(&sender->batch, sender->now, sender->frame_ns);
	KUNIT_ASSERT_GE(sender->test, sender->wake_at, sender->now);
	KUNIT_ASSERT_EQ(sender->test, sender->wake_at != KTIME_MAX, waiting);
	KUNIT_ASSERT_EQ(sender->test, sender->batch.waiting, waiting);
	if (sender->wake_at > sender->now)
		return;

	stp_batch_sent(&sender->batch);
	sender->frames++;
	sender->sent_at = sender->now;
	sender->longest_wait_ns = max(sender->longest_wait_ns, sender->now - sender->oldest);
	sender->oldest = KTIME_MAX;
	sender->wake_at = KTIME_MAX;
}

static void pass_time(struct sender *sender, s64 ns)
{
	ktime_t until = sender->now + ns;

	while (sender->wake_at <= until) {
		sender->now = sender->wake_at;
		look(sender);
	}
	sender->now = until;
}

static void change(struct sender *sender, unsigned int count, s64 gap_ns)
{
	while (count--) {
		pass_time(sender, gap_ns);
		sender->oldest = min(sender->oldest, sender->now);
		if (stp_batch_add(&sender->batch, sender->now))
			look(sender);
	}
}

static void batch_has_nothing_due_when_idle(struct kunit *test)
{
	struct sender sender = new_sender(test, 8, 10 * US);

	look(&sender);
	change(&sender, 1, 0);
	look(&sender);
	KUNIT_EXPECT_EQ(test, sender.frames, 1);
}

static void batch_sends_changes_1_ms_apart_at_once(struct kunit *test)
{
	struct sender sender = new_sender(test, 8, 10 * US);

	change(&sender, 1, 0);
	change(&sender, 19, MS);
	KUNIT_EXPECT_EQ(test, sender.frames, 20);
	KUNIT_EXPECT_EQ(test, sender.longest_wait_ns, 0);
}

static void batch_sends_a_loop_over_all_leds_in_two_frames(struct kunit *test)
{
	struct sender sender = new_sender(test, 200, 10 * US);

	change(&sender, 200, 15 * US);
	KUNIT_EXPECT_EQ(test, sender.frames, 2);
	KUNIT_EXPECT_EQ(test, sender.sent_at, sender.now);
	KUNIT_EXPECT_LE(test, sender.looks, 10);
}

static void batch_sends_soon_after_a_short_burst(struct kunit *test)
{
	struct sender sender = new_sender(test, 200, 10 * US);
	ktime_t ended_at;

	change(&sender, 7, 10 * US);
	ended_at = sender.now;
	pass_time(&sender, 10 * MS);
	KUNIT_EXPECT_EQ(test, sender.frames, 2);
	KUNIT_EXPECT_LE(test, sender.sent_at - ended_at, 200 * US);
}

static void batch_sends_a_flood_every_millisecond(struct kunit *test)
{
	struct sender sender = new_sender(test, 8, 10 * US);

	change(&sender, 10000, 10 * US);
	KUNIT_EXPECT_LE(test, sender.longest_wait_ns, MS);
	KUNIT_EXPECT_LE(test, sender.frames, 100 + 2);
}

static void batch_lets_an_urgent_change_end_one_wait(struct kunit *test)
{
	struct sender sender = new_sender(test, 200, 10 * US);

	change(&sender, 5, 10 * US);
	KUNIT_ASSERT_EQ(test, sender.frames, 1);
	stp_batch_add_urgent(&sender.batch);
	look(&sender);
	KUNIT_EXPECT_EQ(test, sender.frames, 2);
	change(&sender, 5, 10 * US);
	KUNIT_EXPECT_EQ(test, sender.frames, 2);
}

static void batch_gets_every_change_latched_within_5_ms(struct kunit *test)
{
	struct sender sender;
	unsigned int i, burst;

	for (i = 0; i < 200; i++) {
		sender = new_sender(test, stp_random(test, 1, 500), stp_random(test, 1, 4 * MS));
		for (burst = 0; burst < 20; burst++)
			change(&sender, stp_random(test, 1, 40),
			       stp_random(test, 0, 2 * MS >> stp_random(test, 0, 8)));
		pass_time(&sender, 5 * MS);
		KUNIT_ASSERT_FALSE(test, sender.batch.waiting);
		KUNIT_ASSERT_LE(test, sender.longest_wait_ns + sender.frame_ns, 5 * MS);
	}
}

static struct kunit_case batch_cases[] = {
	KUNIT_CASE(batch_has_nothing_due_when_idle),
	KUNIT_CASE(batch_sends_changes_1_ms_apart_at_once),
	KUNIT_CASE(batch_sends_a_loop_over_all_leds_in_two_frames),
	KUNIT_CASE(batch_sends_soon_after_a_short_burst),
	KUNIT_CASE(batch_sends_a_flood_every_millisecond),
	KUNIT_CASE(batch_lets_an_urgent_change_end_one_wait),
	KUNIT_CASE(batch_gets_every_change_latched_within_5_ms),
	{ }
};

static struct kunit_suite batch_suite = {
	.name = "leds-stp-batch",
	.init = stp_random_init,
	.test_cases = batch_cases,
};

kunit_test_suite(batch_suite);
