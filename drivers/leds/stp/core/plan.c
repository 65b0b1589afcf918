// SPDX-License-Identifier: GPL-2.0
/*
 * Plans binary code modulation for a bus of a given speed. Pure: no I/O and no
 * locks.
 *
 * Time is counted in units, each a little longer than a frame takes to send. A
 * cell at level L is on for L units of every period. The levels are split into
 * planes: frames that each have a weight, and show for that many units. A slot is
 * one stretch of time for which one plane is latched.
 *
 * A period is one, two or four cycles. A plane shows in every cycle if it is
 * heavy enough, so that most of the light comes at 200 Hz. The lighter planes
 * take turns in one slot. With 256 levels, a cycle is:
 *
 *   | 7 | 6 | 5 | 4 | 3 | 2 | 1, 0, 1 or none | 6 | 7 |
 *
 * The heaviest planes show in halves, mirrored about the middle. Otherwise a
 * step from 127 to 128 would move the light by half a cycle, and flash.
 */

#include <linux/bitops.h>
#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/time64.h>

#include "core.h"

/* With fewer than 256 levels the lightest plane is bright, so it has to stay above 100 Hz. */
#define STP_SHORT_PERIOD_NS	(2 * STP_CYCLE_NS)
#define STP_MIRRORED_PLANES	2

/*
 * A pass over a panel's rows takes 5 ms, for 200 Hz. Each row leaves 1 % of the turn that
 * it has among eight, so that the rate holds if the change of row runs late.
 */
#define STP_PASS_NS		5000000
#define STP_ROW_MARGIN_NS	(STP_PASS_NS / 8 / 100)
/* From one frame, the thread takes about this long to get to the next. */
#define STP_TURNAROUND_NS	10000
/*
 * Five planes fill a row's turn with up to 31 units. Any more take a further frame for
 * every row, which is only worth its CPU time if it doubles the levels.
 */
#define STP_FIVE_PLANES		31

/* Below this, an LED driver's rise and fall would take a good part of the lightest pulse. */
#define STP_SHORTEST_UNIT_NS	3000

/* Powers of two as far as they fit, and then one plane for what is left. */
static void stp_plan_weigh(struct stp_plan *plan)
{
	unsigned int left = plan->top, count, weight, i;

	for (count = 0; left; count++) {
		weight = min_t(unsigned int, BIT(count), left);
		left -= weight;
		for (i = count; i && plan->weights[i - 1] > weight; i--)
			plan->weights[i] = plan->weights[i - 1];
		plan->weights[i] = weight;
	}
	plan->nr_planes = count;
}

static void stp_plan_add_slot(struct stp_plan *plan, unsigned int plane, unsigned int units)
{
	if (units)
		plan->slots[plan->nr_slots++] = (struct stp_slot) {
			.plane = plane,
			.length_ns = units * plan->unit_ns,
		};
}

static void stp_plan_add_cycle(struct stp_plan *plan, unsigned int cycle, unsigned int nr_cycles,
			       int first_mirrored)
{
	struct stp_slot *first = &plan->slots[plan->nr_slots];
	/* Of four cycles, plane 1 has the first and third, and plane 0 the second. */
	int light_plane = (int)__ffs(nr_cycles) - 1 - (int)__ffs(cycle + 1);
	unsigned int units;
	int plane;

	for (plane = plan->nr_planes - 1; plane >= 0; plane--) {
		units = plan->weights[plane] / nr_cycles;
		stp_plan_add_slot(plan, plane, plane < first_mirrored ? units : units - units / 2);
	}
	if (light_plane >= 0)
		stp_plan_add_slot(plan, light_plane, 1);
	for (plane = first_mirrored; plane < plan->nr_planes; plane++)
		stp_plan_add_slot(plan, plane, plan->weights[plane] / nr_cycles / 2);

	first->starts_cycle = true;
}

/* Returns whether the frames of that layout leave half of the time free. */
static bool stp_plan_try(struct stp_plan *plan, u32 frame_ns, unsigned int top,
			 unsigned int nr_cycles, int nr_mirrored)
{
	unsigned int i, frames = 0;

	plan->top = top;
	plan->whole = top == STP_TOP_LEVEL;
	plan->unit_ns = top == STP_TOP_LEVEL ? STP_MAX_CYCLES * STP_CYCLE_NS / (top + 1) :
					       rounddown(STP_SHORT_PERIOD_NS / top, NSEC_PER_USEC);
	plan->refresh_hz = NSEC_PER_SEC / (top * plan->unit_ns / nr_cycles);
	stp_plan_weigh(plan);

	plan->nr_slots = 0;
	for (i = 0; i < nr_cycles; i++)
		stp_plan_add_cycle(plan, i, nr_cycles, max((int)plan->nr_planes - nr_mirrored, 0));

	for (i = 0; i < plan->nr_slots; i++)
		frames += plan->slots[i].plane != plan->slots[(i + 1) % plan->nr_slots].plane;
	return 2 * frames * frame_ns <= top * plan->unit_ns;
}

/* Finds the plan with the most levels. Its top is 1 if the bus is too slow for any. */
void stp_plan_make(struct stp_plan *plan, u64 frame_ns)
{
	u32 frame = clamp_t(u64, frame_ns, 1, STP_SHORT_PERIOD_NS);
	/* The extra eighth is for the thread, which has to get from one frame to the next. */
	u32 shortest_unit = roundup(frame + frame / 8, NSEC_PER_USEC);
	unsigned int top = STP_SHORT_PERIOD_NS / shortest_unit;
	int mirrored;

	plan->frame_ns = frame;
	if (top > STP_TOP_LEVEL / 2 &&
	    stp_plan_try(plan, frame, STP_TOP_LEVEL, STP_MAX_CYCLES, STP_MIRRORED_PLANES))
		return;

	/* Two cycles need an odd top, as every weight but the first has to be even. */
	if (top > 2 && stp_plan_try(plan, frame, (top - 1) | 1, 2, STP_MIRRORED_PLANES))
		return;

	for (; top > 1; top--)
		for (mirrored = STP_MIRRORED_PLANES; mirrored >= 0; mirrored--)
			if (stp_plan_try(plan, frame, top, 1, mirrored))
				return;

	plan->top = 1;
	plan->whole = false;
}

/*
 * A panel's period is two passes, with the heaviest plane in one and all others in
 * the other. Each row begins in the dark, and has all planes of a pass in its turn:
 *
 *   | dark | 5 |  for each row, then  | dark | 0 | 1 | 2 | 3 | 4 |  for each row
 *
 * Both passes are equally long, so a picture of only on and off can repeat the
 * first, with a third of the frames and exactly the same light.
 *
 * A slow bus gives up levels first, and then rate.
 */
void stp_plan_make_rows(struct stp_plan *plan, u32 frame_ns, u32 dark_ns, unsigned int nr_rows,
			bool wants_levels)
{
	u32 slot_ns = frame_ns + max(frame_ns / 8, (u32)STP_TURNAROUND_NS);
	u32 full_rate_ns = STP_PASS_NS / nr_rows - STP_ROW_MARGIN_NS;
	/* A row takes a dark slot and a frame, and as much time again is left to others. */
	u32 row_ns = max(full_rate_ns, 2 * (dark_ns + slot_ns));
	u32 light_ns = row_ns - dark_ns;
	bool full_rate = row_ns == full_rate_ns;
	unsigned int plane, half = wants_levels && full_rate ? light_ns / slot_ns : 0;

	if (half > STP_FIVE_PLANES)
		half = min_t(u32, rounddown_pow_of_two(half + 1) - 1, STP_TOP_LEVEL / 2);
	while (half && (fls(half) + 1) * slot_ns + 2 * dark_ns > row_ns)
		half--;

	plan->top = half;
	stp_plan_weigh(plan);
	plan->weights[plan->nr_planes++] = half ?: 1;
	plan->top = half ? 2 * half : 1;
	plan->unit_ns = light_ns / (half ?: 1);
	plan->refresh_hz = NSEC_PER_SEC / nr_rows / row_ns;

	plan->slots[0] = (struct stp_slot) { .plane = STP_DARK, .length_ns = dark_ns };
	plan->nr_slots = 1;
	stp_plan_add_slot(plan, plan->nr_planes - 1, half ?: 1);
	plan->slots[1].starts_cycle = true;

	if (half)
		plan->slots[plan->nr_slots++] = plan->slots[0];
	for (plane = 0; plane < plan->nr_planes - 1; plane++)
		stp_plan_add_slot(plan, plane, plan->weights[plane]);

	plan->frame_ns = frame_ns;
	plan->turn_ns = row_ns;
	plan->whole = full_rate && (!wants_levels || half >= STP_FIVE_PLANES);
}

/*
 * Turns a plan for a panel into one whose planes are pulses of OE. A pulse may be shorter
 * than a frame, so the same number of planes gives every level that they can tell apart.
 *
 * Where frames go out during the light, there is room for more planes, up to two limits.
 * Their frames may take a sixth of a row's two turns, which bounds the dark. And they may
 * cost a sixth of the CPU, where each takes its frame's @work_ns and as much for waking up.
 */
void stp_plan_make_pulses(struct stp_plan *plan, u32 work_ns, bool overlaps)
{
	u32 count = plan->nr_planes, period_ns = 2 * plan->turn_ns;

	while (overlaps && count > 1 && count < STP_MAX_PLANES &&
	       period_ns >> (count + 1) >= STP_SHORTEST_UNIT_NS &&
	       (count + 1) * plan->frame_ns <= period_ns / 6 &&
	       (count + 1) * 2 * work_ns <= period_ns / 6)
		count++;

	plan->top = BIT(count) - 1;
	plan->whole |= plan->top > 2 * STP_FIVE_PLANES;
	stp_plan_weigh(plan);
}

/* Returns the level nearest to @value in @full, but 0 only for none and the top only for all. */
unsigned int stp_plan_level(const struct stp_plan *plan, u32 value, u32 full)
{
	if (!value)
		return 0;
	if (value == full || plan->top == 1)
		return plan->top;
	return clamp(DIV_ROUND_CLOSEST(value * plan->top, full), 1U, plan->top - 1);
}

/* Returns a mask of the planes whose weights add up to @level. */
unsigned long stp_plan_planes(const struct stp_plan *plan, unsigned int level)
{
	unsigned int plane = plan->nr_planes;
	unsigned long planes = 0;

	while (plane--) {
		if (level >= plan->weights[plane]) {
			level -= plan->weights[plane];
			planes |= BIT(plane);
		}
	}
	return planes;
}
