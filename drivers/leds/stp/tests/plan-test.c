// SPDX-License-Identifier: GPL-2.0
#include <linux/math64.h>

#include "../core/plan.c"
#include "random.h"

#define PERIOD_100_HZ_NS	10000000U
/* Three levels take two frames a period, which this one does in half of the time. */
#define SLOWEST_FRAME_NS	2432000U

#define ASSERT_FOR_FRAME(condition) \
	KUNIT_ASSERT_TRUE_MSG(test, condition, "with frames of %u ns", frame_ns)

typedef void check_fn(struct kunit *test, const struct stp_plan *plan, u32 frame_ns);

static u32 shape_of(u32 frame_ns)
{
	struct stp_plan plan = { };

	stp_plan_make(&plan, frame_ns);
	return plan.top << 16 | plan.nr_slots;
}

static void check_frame(struct kunit *test, check_fn *check, u32 frame_ns)
{
	struct stp_plan plan;

	memset(&plan, 0x5a, sizeof(plan));
	stp_plan_make(&plan, frame_ns);
	ASSERT_FOR_FRAME(plan.top > 1 && plan.top <= 255);
	ASSERT_FOR_FRAME(plan.nr_planes <= ARRAY_SIZE(plan.weights));
	ASSERT_FOR_FRAME(plan.nr_slots <= ARRAY_SIZE(plan.slots));
	check(test, &plan, frame_ns);
}

/* Tries a time in every microsecond, and the nanoseconds on both sides of each change of plan. */
static void for_every_frame_time(struct kunit *test, check_fn *check)
{
	u32 us, before, after, middle;

	for (us = 0; us < SLOWEST_FRAME_NS / 1000; us++) {
		before = us * 1000;
		after = before + 1000;
		check_frame(test, check, stp_random(test, before + 1, after));
		if (shape_of(before) == shape_of(after))
			continue;

		while (after - before > 1) {
			middle = (before + after) / 2;
			if (shape_of(middle) == shape_of(before))
				before = middle;
			else
				after = middle;
		}
		check_frame(test, check, before);
		check_frame(test, check, after);
	}
	check_frame(test, check, 1);
	check_frame(test, check, SLOWEST_FRAME_NS);
}

static u32 time_showing(const struct stp_plan *plan, unsigned long planes)
{
	u32 i, ns = 0;

	for (i = 0; i < plan->nr_slots; i++)
		if (planes & BIT(plan->slots[i].plane))
			ns += plan->slots[i].length_ns;
	return ns;
}

static u32 period_of(const struct stp_plan *plan)
{
	return time_showing(plan, ~0UL);
}

static void check_weights(struct kunit *test, const struct stp_plan *plan, u32 frame_ns)
{
	unsigned int i, sum = 0;

	for (i = 0; i < plan->nr_planes; i++) {
		ASSERT_FOR_FRAME(plan->weights[i] >= (i ? plan->weights[i - 1] : 1));
		ASSERT_FOR_FRAME(time_showing(plan, BIT(i)) == plan->weights[i] * plan->unit_ns);
		sum += plan->weights[i];
	}
	ASSERT_FOR_FRAME(sum == plan->top);
	ASSERT_FOR_FRAME(period_of(plan) == plan->top * plan->unit_ns);
}

static void plan_weights_add_up(struct kunit *test)
{
	for_every_frame_time(test, check_weights);
}

static void check_time_lit(struct kunit *test, const struct stp_plan *plan, u32 frame_ns)
{
	u32 level, lit_ns, last_ns = 0;

	for (level = 0; level <= plan->top; level++) {
		lit_ns = time_showing(plan, stp_plan_planes(plan, level));
		ASSERT_FOR_FRAME((u64)lit_ns * plan->top == (u64)period_of(plan) * level);
		ASSERT_FOR_FRAME(!level || lit_ns > last_ns);
		last_ns = lit_ns;
	}
}

static void plan_time_lit_is_exact_and_rising(struct kunit *test)
{
	for_every_frame_time(test, check_time_lit);
}

static void check_slots(struct kunit *test, const struct stp_plan *plan, u32 frame_ns)
{
	unsigned int i;

	for (i = 0; i < plan->nr_slots; i++)
		ASSERT_FOR_FRAME(plan->slots[i].length_ns >= (s32)frame_ns);
}

static void plan_no_slot_is_shorter_than_a_frame(struct kunit *test)
{
	for_every_frame_time(test, check_slots);
}

static void check_load(struct kunit *test, const struct stp_plan *plan, u32 frame_ns)
{
	u32 i, busy_ns = 0, latched = plan->slots[plan->nr_slots - 1].plane;

	for (i = 0; i < plan->nr_slots; i++) {
		if (plan->slots[i].plane != latched)
			busy_ns += frame_ns;
		latched = plan->slots[i].plane;
	}
	ASSERT_FOR_FRAME(busy_ns <= period_of(plan) / 2);
}

static void plan_bus_is_free_half_of_the_time(struct kunit *test)
{
	for_every_frame_time(test, check_load);
}

static void check_depth(struct kunit *test, const struct stp_plan *plan, u32 frame_ns)
{
	unsigned int levels = plan->top + 1;

	if (frame_ns <= 67000)
		ASSERT_FOR_FRAME(levels == 256);
	else
		ASSERT_FOR_FRAME(levels >= PERIOD_100_HZ_NS / 4 * 3 / frame_ns);
}

static void plan_has_the_promised_levels(struct kunit *test)
{
	for_every_frame_time(test, check_depth);
}

/* With 256 levels only the lightest plane, which is 0.4 % of the light, may come at 50 Hz. */
static void check_flicker(struct kunit *test, const struct stp_plan *plan, u32 frame_ns)
{
	u32 plane, i, gap_ns, longest_ns;
	const struct stp_slot *slot;

	for (plane = 0; plane < plan->nr_planes; plane++) {
		longest_ns = plan->top == 255 && !plane ? 2 * PERIOD_100_HZ_NS : PERIOD_100_HZ_NS;
		gap_ns = 0;
		for (i = 0; i < 2 * plan->nr_slots; i++) {
			slot = &plan->slots[i % plan->nr_slots];
			gap_ns = (slot->plane == plane ? 0 : gap_ns) + slot->length_ns;
			ASSERT_FOR_FRAME(gap_ns <= longest_ns);
		}
	}
}

static void plan_planes_come_at_100_hz(struct kunit *test)
{
	for_every_frame_time(test, check_flicker);
}

static void check_cycles(struct kunit *test, const struct stp_plan *plan, u32 frame_ns)
{
	u32 i, cycle_ns = 0;

	ASSERT_FOR_FRAME(plan->slots[0].starts_cycle);
	for (i = 0; i < plan->nr_slots; i++) {
		cycle_ns = (plan->slots[i].starts_cycle ? 0 : cycle_ns) + plan->slots[i].length_ns;
		ASSERT_FOR_FRAME(cycle_ns <= PERIOD_100_HZ_NS);
	}
}

static void plan_new_levels_can_begin_every_10_ms(struct kunit *test)
{
	for_every_frame_time(test, check_cycles);
}

static void plan_cycle_of_256_levels_is_mirrored(struct kunit *test)
{
	static const u8 planes[] = { 7, 6, 5, 4, 3, 2, 1, 6, 7 };
	static const u8 units[] = { 16, 8, 8, 4, 2, 1, 1, 8, 16 };
	struct stp_plan plan;
	unsigned int i;

	stp_plan_make(&plan, 10000);
	for (i = 0; i < ARRAY_SIZE(planes); i++) {
		KUNIT_EXPECT_EQ(test, plan.slots[i].plane, planes[i]);
		KUNIT_EXPECT_EQ(test, plan.slots[i].length_ns, units[i] * 76000);
		KUNIT_EXPECT_EQ(test, plan.slots[i].starts_cycle, i == 0);
	}
	KUNIT_EXPECT_TRUE(test, plan.slots[i].starts_cycle);
}

/* Past 2.5 ms, two frames at 100 Hz would take more than half of the time. */
static void plan_slow_bus_has_only_on_and_off(struct kunit *test)
{
	static const u64 frames_ns[] = { 2500001, 5000000, 10000000, BIT_ULL(32) + 1000, U64_MAX };
	struct stp_plan plan;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(frames_ns); i++) {
		stp_plan_make(&plan, frames_ns[i]);
		KUNIT_EXPECT_EQ_MSG(test, plan.top, 1, "with frames of %llu ns", frames_ns[i]);
	}
}

static void check_rounding(struct kunit *test, unsigned int top, u32 value, u32 full)
{
	const struct stp_plan plan = { .top = top };
	u32 level, nearest = 1;
	s64 exact = (s64)value * top;

	for (level = 2; level < top; level++)
		if (abs((s64)level * full - exact) <= abs((s64)nearest * full - exact))
			nearest = level;
	if (!value)
		nearest = 0;
	if (value == full)
		nearest = top;

	KUNIT_ASSERT_EQ_MSG(test, stp_plan_level(&plan, value, full), nearest,
			    "%u of %u, with a top of %u", value, full, top);
}

static void plan_rounds_to_the_nearest_level(struct kunit *test)
{
	u32 i, full;

	for (i = 0; i <= 255; i++)
		check_rounding(test, 255, i, 255);
	check_rounding(test, 255, 1, 255 * 65535);
	check_rounding(test, 255, 255 * 65535 - 1, 255 * 65535);

	for (i = 0; i < 5000; i++) {
		full = stp_random(test, 1, 255) * stp_random(test, 1, i % 2 ? 65535 : 2);
		check_rounding(test, stp_random(test, 2, 255), stp_random(test, 0, full), full);
	}
}

static void check_panel(struct kunit *test, u32 frame_ns, u32 dark_ns, u32 nr_rows, bool levels)
{
	u32 i, level, passes = 0, turn_ns[2] = { };
	struct stp_plan plan;

	memset(&plan, 0x5a, sizeof(plan));
	stp_plan_make_rows(&plan, frame_ns, dark_ns, nr_rows, levels);
	ASSERT_FOR_FRAME(plan.slots[0].plane == STP_DARK && plan.slots[1].starts_cycle);
	ASSERT_FOR_FRAME(plan.nr_planes <= ARRAY_SIZE(plan.weights));

	for (i = 0; i < plan.nr_slots; i++) {
		passes += plan.slots[i].plane == STP_DARK;
		ASSERT_FOR_FRAME(passes <= 2);
		turn_ns[passes - 1] += plan.slots[i].length_ns;
		if (plan.slots[i].plane == STP_DARK)
			ASSERT_FOR_FRAME(plan.slots[i].length_ns == dark_ns);
		else
			ASSERT_FOR_FRAME(plan.slots[i].length_ns > frame_ns);
	}

	/* Only so can a picture without levels repeat the first pass, at the same light. */
	ASSERT_FOR_FRAME(passes == 1 ? plan.top == 1 : turn_ns[0] == turn_ns[1]);
	for (level = 0; level <= plan.top; level++)
		ASSERT_FOR_FRAME(time_showing(&plan, stp_plan_planes(&plan, level)) ==
				 level * plan.unit_ns);

	/* The rate falls only once the levels are gone. */
	if (turn_ns[0] * nr_rows > PERIOD_100_HZ_NS / 2)
		ASSERT_FOR_FRAME(!plan.whole && plan.top == 1);
	if (plan.whole && levels)
		ASSERT_FOR_FRAME(plan.top + 1 >= 48);
}

static void plan_panels_give_up_levels_before_rate(struct kunit *test)
{
	u32 i, frame_ns;

	for (i = 0; i < 3000; i++) {
		frame_ns = stp_random(test, 1, 1 << stp_random(test, 10, 22));
		check_panel(test, frame_ns, frame_ns + stp_random(test, 0, 100000),
			    stp_random(test, 2, 64), i % 4);
	}
}

static void plan_small_panel_has_all_it_was_promised(struct kunit *test)
{
	struct stp_plan plan;

	stp_plan_make_rows(&plan, 8000, 9000, 8, true);
	KUNIT_EXPECT_TRUE(test, plan.whole);
	KUNIT_EXPECT_EQ(test, plan.top, 62);
}

static void plan_pulses_have_no_fewer_levels_than_slots(struct kunit *test)
{
	u32 i, level, sum, plane, frame_ns;
	struct stp_plan slots, plan;
	unsigned long planes;

	for (i = 0; i < 1000; i++) {
		frame_ns = stp_random(test, 1, 1 << stp_random(test, 10, 20));
		stp_plan_make_rows(&slots, frame_ns, frame_ns + stp_random(test, 0, 20000),
				   stp_random(test, 2, 64), i % 4);
		plan = slots;
		stp_plan_make_pulses(&plan, stp_random(test, 0, frame_ns), i % 3);
		ASSERT_FOR_FRAME(plan.top >= slots.top && plan.top <= 255);
		/* A panel of only on and off, or one without overlap, sends no more frames. */
		ASSERT_FOR_FRAME((i % 4 && i % 3) || plan.nr_planes == slots.nr_planes);

		for (level = 0; level <= plan.top; level++) {
			planes = stp_plan_planes(&plan, level);
			sum = 0;
			for_each_set_bit(plane, &planes, plan.nr_planes)
				sum += BIT(plane);
			ASSERT_FOR_FRAME(sum == level);
		}
	}
}

static struct kunit_case plan_cases[] = {
	KUNIT_CASE(plan_weights_add_up),
	KUNIT_CASE(plan_time_lit_is_exact_and_rising),
	KUNIT_CASE(plan_no_slot_is_shorter_than_a_frame),
	KUNIT_CASE(plan_bus_is_free_half_of_the_time),
	KUNIT_CASE(plan_has_the_promised_levels),
	KUNIT_CASE(plan_planes_come_at_100_hz),
	KUNIT_CASE(plan_new_levels_can_begin_every_10_ms),
	KUNIT_CASE(plan_cycle_of_256_levels_is_mirrored),
	KUNIT_CASE(plan_slow_bus_has_only_on_and_off),
	KUNIT_CASE(plan_rounds_to_the_nearest_level),
	KUNIT_CASE(plan_panels_give_up_levels_before_rate),
	KUNIT_CASE(plan_small_panel_has_all_it_was_promised),
	KUNIT_CASE(plan_pulses_have_no_fewer_levels_than_slots),
	{ }
};

static struct kunit_suite plan_suite = {
	.name = "leds-stp-plan",
	.init = stp_random_init,
	.test_cases = plan_cases,
};

kunit_test_suite(plan_suite);
