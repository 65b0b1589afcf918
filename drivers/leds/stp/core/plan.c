// SPDX-License-Identifier: GPL-2.0
/*
 * Plans binary code modulation and multiplexing, as one table of slots. Pure: no I/O
 * and no locks.
 *
 * Levels are split into bit planes, whose weights add up to the maximum level. A cell
 * is on in those planes whose weights add up to its level. A slot shows one plane of one
 * row, for a time proportional to its weight. The time of weight 1 is the "unit".
 *
 * A "pass" visits every row once, in 5 ms, so the high-order planes refresh at 200 Hz.
 * A "cycle" is one or two passes, after which new levels can take over without a flash.
 *
 * A plain chain is one row, and a cycle is one pass. The table has up to four cycles, and
 * each plane's on-time is spread over them. The LSBs are too short for that, and alternate
 * in one shared slot. With 256 levels, a cycle is:
 *
 *   | 7 | 6 | 5 | 4 | 3 | 2 | 1, 0, 1 or none | 6 | 7 |
 *
 * The two most significant planes are mirrored about the middle. Otherwise a step from
 * 127 to 128 would move the on-time by half a cycle, which looks like a flash.
 *
 * A panel needs a frame for every row of every plane, so it shows each plane only once.
 * Its cycle is one pass for the most significant plane, and one for all others:
 *
 *   | 7 | for each row, then | 6 | 5 | 4 | 3 | 2 | 1 | 0 | for each row
 *
 * If the next latch ends a slot, no slot can be shorter than a frame, and a blank slot
 * follows each row. If OE ends it, a slot can be a short pulse, and the time between two
 * pulses is dark. On a slow bus, the bit depth is reduced first, then the refresh rate.
 */

#include <linux/bitops.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/time64.h>

#include "core.h"

/* A chain's cycle is 64 units. 76 us is the longest whole-microsecond unit for over 200 Hz. */
#define STP_CHAIN_CYCLE_NS	(64 * 76000)
#define STP_PASS_NS		5000000
/* 1 % of the row period of 8 rows, so that late row changes still leave 200 Hz. */
#define STP_ROW_MARGIN_NS	(STP_PASS_NS / 8 / 100)
/* The thread's time from one frame to the next, on a slow CPU. */
#define STP_TURNAROUND_NS	10000U
/* An output takes up to 1 us to rise and fall, so the LSB should be three times that. */
#define STP_MIN_UNIT_NS		3000
/* ndelay() takes at least 1 us on 32-bit Arm, and the GPIO write and clock reads add to that. */
#define STP_MIN_PULSE_NS	2000

/* Appends powers of two as far as they fit into @sum, and one weight for what is left. */
static void stp_plan_add_weights(struct stp_plan *plan, unsigned int sum)
{
	unsigned int weight, i;

	for (plan->nr_planes = 0; sum; plan->nr_planes++) {
		weight = min_t(unsigned int, BIT(plan->nr_planes), sum);
		sum -= weight;
		for (i = plan->nr_planes; i && plan->weights[i - 1] > weight; i--)
			plan->weights[i] = plan->weights[i - 1];
		plan->weights[i] = weight;
	}
}

static void stp_plan_add_slot(struct stp_plan *plan, unsigned int row, unsigned int plane, u32 ns)
{
	if (ns)
		plan->slots[plan->nr_slots++] = (struct stp_slot) {
			.row = row, .plane = plane, .length_ns = ns,
		};
}

/* A slot that the next latch ends has to hold a frame, even one that is an eighth slower. */
static u32 stp_plan_min_latched_ns(const struct stp_plan_input *input)
{
	return input->frame_ns + max(input->frame_ns / 8, STP_TURNAROUND_NS);
}

static void stp_plan_add_chain_cycle(struct stp_plan *plan, unsigned int cycle,
				     unsigned int nr_cycles)
{
	struct stp_slot *first = &plan->slots[plan->nr_slots];
	/* The last slot merges with the next cycle's first, so mirroring the MSB is free. */
	int plane, mirrored = max((int)plan->nr_planes - (nr_cycles > 1 ? 2 : 1), 0);
	/* Of four cycles, plane 1 has the first and third, and plane 0 the second. */
	int alternating = (int)__ffs(nr_cycles) - 1 - (int)__ffs(cycle + 1);
	unsigned int units;

	for (plane = plan->nr_planes - 1; plane >= 0; plane--) {
		units = plan->weights[plane] / nr_cycles;
		if (plane >= mirrored)
			units -= units / 2;
		stp_plan_add_slot(plan, 0, plane, units * plan->unit_ns);
	}
	if (alternating >= 0)
		stp_plan_add_slot(plan, 0, alternating, plan->unit_ns);
	for (plane = mirrored; plane < plan->nr_planes; plane++)
		stp_plan_add_slot(plan, 0, plane,
				  plan->weights[plane] / nr_cycles / 2 * plan->unit_ns);

	first->starts_pass = true;
	first->starts_cycle = true;
}

/* Returns whether a plain chain has time for the levels up to @limit, which is odd. */
static bool stp_plan_fit_chain(struct stp_plan *plan, const struct stp_plan_input *input,
			       unsigned int limit)
{
	/* Only with 256 levels is the LSB dim enough to repeat at 50 Hz, and not at 100 Hz. */
	unsigned int i, frames = 0, nr_cycles = limit == STP_MAX_LEVEL ? 4 : 2;

	plan->max_level = limit;
	plan->unit_ns = rounddown(nr_cycles * STP_CHAIN_CYCLE_NS / limit, NSEC_PER_USEC);
	if (plan->unit_ns < stp_plan_min_latched_ns(input) && limit > 1)
		return false;

	stp_plan_add_weights(plan, limit);

	/*
	 * Throttling begins at a bus load of 50 %, and frames may get a quarter slower before
	 * there is a new plan. So halve the number of cycles until the load is at most 40 %.
	 */
	for (; nr_cycles; nr_cycles /= 2) {
		plan->pass_ns[0] = limit * plan->unit_ns / nr_cycles;
		plan->refresh_hz = NSEC_PER_SEC / (u32)plan->pass_ns[0];
		if (limit == 1)
			return true;

		plan->nr_slots = 0;
		for (i = 0; i < nr_cycles; i++)
			stp_plan_add_chain_cycle(plan, i, nr_cycles);
		for (i = 0, frames = 0; i < plan->nr_slots; i++)
			frames += plan->slots[i].plane !=
				  plan->slots[(i + 1) % plan->nr_slots].plane;
		if (5 * frames * input->frame_ns <= 2 * limit * plan->unit_ns)
			return true;
	}

	/* With a single cycle, give up that margin rather than levels. */
	return 2 * frames * input->frame_ns <= limit * plan->unit_ns;
}

/* The most significant plane has half of the light, so that both passes are equally bright. */
static void stp_plan_set_panel_weights(struct stp_plan *plan, unsigned int limit)
{
	plan->max_level = limit;
	stp_plan_add_weights(plan, limit / 2);
	plan->weights[plan->nr_planes++] = limit - limit / 2;
}

/* Between two pulses the thread wakes up and sets LE and OE: 1.5 times its wake-up latency. */
static u32 stp_plan_dead_ns(const struct stp_plan_input *input)
{
	return input->pulsed ? input->wake_ns + input->wake_ns / 2 : 0;
}

/* Returns an upper bound for the dead time between the pulses of one row in the second pass. */
static u32 stp_plan_row_dead_ns(const struct stp_plan *plan, const struct stp_plan_input *input,
				u32 unit_ns)
{
	u32 plane, pulse_ns, overlap_ns, sum_ns = 0;

	for (plane = 1; input->pulsed && plane < plan->nr_planes - 1; plane++) {
		/* The dimmer can shorten any pulse to a busy wait, which overlaps no frame. */
		pulse_ns = plan->weights[plane] * unit_ns;
		overlap_ns = input->overlaps ? pulse_ns - min(pulse_ns, input->serial_ns) : 0;
		sum_ns += stp_plan_dead_ns(input) + input->frame_ns;
		sum_ns -= min(input->frame_ns, overlap_ns);
	}
	return sum_ns;
}

/*
 * Finds the unit with which the levels up to @limit fill a row's share of the cycle. Returns
 * whether the timing limits are met.
 */
static bool stp_plan_fit_panel(struct stp_plan *plan, const struct stp_plan_input *input,
			       unsigned int limit)
{
	u32 row_ns = STP_PASS_NS / input->nr_rows - STP_ROW_MARGIN_NS, cycle_ns = 2 * row_ns;
	u32 change_ns = input->row_change_ns + stp_plan_dead_ns(input), on_ns, cpu_ns;

	stp_plan_set_panel_weights(plan, limit);
	if (limit == 1) {
		/* The bus may be busy for half of the time, or else the refresh rate drops. */
		row_ns = max(row_ns, 2 * (change_ns + (input->pulsed ? 0 : input->frame_ns)));
		plan->unit_ns = row_ns - change_ns;
		plan->pass_ns[0] = (s64)row_ns * input->nr_rows;
		plan->refresh_hz = NSEC_PER_SEC / input->nr_rows / row_ns;
		return true;
	}

	if (2 * ((plan->nr_planes - 2) * input->frame_ns +
		 2 * (change_ns + (input->pulsed ? 0 : input->frame_ns))) > cycle_ns)
		return false;

	/* The overlap depends on the unit, so iterate once. */
	on_ns = cycle_ns - 2 * change_ns;
	plan->unit_ns = (on_ns - min(on_ns, stp_plan_row_dead_ns(plan, input, 0))) / limit;
	on_ns -= min(on_ns, stp_plan_row_dead_ns(plan, input, plan->unit_ns));
	plan->unit_ns = on_ns / limit;
	plan->pass_ns[0] = (s64)(change_ns + (limit - limit / 2) * plan->unit_ns) * input->nr_rows;
	plan->pass_ns[1] = (s64)cycle_ns * input->nr_rows - plan->pass_ns[0];
	plan->refresh_hz = NSEC_PER_SEC / input->nr_rows / row_ns;
	if (!input->pulsed)
		return plan->unit_ns >= stp_plan_min_latched_ns(input);

	/* Limit the planes by the pulse width, a duty cycle of 75 %, and a third of the CPU. */
	cpu_ns = input->frame_ns - min(input->frame_ns, input->wire_ns) + stp_plan_dead_ns(input);
	return plan->unit_ns >= STP_MIN_UNIT_NS && on_ns >= cycle_ns / 4 * 3 &&
	       plan->nr_planes * cpu_ns <= cycle_ns / 3;
}

static void stp_plan_add_pass(struct stp_plan *plan, const struct stp_plan_input *input,
			      int highest, int lowest, u32 on_ns)
{
	struct stp_slot *first = &plan->slots[plan->nr_slots];
	unsigned int row;
	int plane;

	for (row = 0; row < input->nr_rows; row++) {
		for (plane = highest; plane >= lowest; plane--)
			stp_plan_add_slot(plan, row, plane,
					  max(on_ns * plan->weights[plane] / plan->max_level,
					      (u32)STP_MIN_PULSE_NS));
		if (!input->pulsed)
			stp_plan_add_slot(plan, (row + 1) % input->nr_rows, STP_BLANK,
					  input->row_change_ns);
	}
	first->starts_pass = true;
	first->starts_cycle = first == plan->slots;
}

static void stp_plan_add_panel_slots(struct stp_plan *plan, const struct stp_plan_input *input)
{
	u32 on_ns = div_u64((u64)plan->max_level * plan->unit_ns * input->duty, input->max_duty);

	/* Rather than ask for pulses that the host cannot make, the dimmer drops the LSBs. */
	while (plan->max_level > 1 && on_ns / plan->max_level < STP_MIN_PULSE_NS)
		stp_plan_set_panel_weights(plan, plan->max_level / 2);
	if (plan->max_level == 1 && plan->pass_ns[1]) {
		on_ns /= 2;
		plan->pass_ns[0] = (plan->pass_ns[0] + plan->pass_ns[1]) >> 1;
		plan->pass_ns[1] = 0;
	}

	stp_plan_add_pass(plan, input, plan->nr_planes - 1, plan->nr_planes - 1, on_ns);
	if (plan->max_level > 1)
		stp_plan_add_pass(plan, input, plan->nr_planes - 2, 0, on_ns);
}

/*
 * Makes the plan with the most levels, in @slots, which has room for STP_MAX_SLOTS().
 * A plain chain that is too slow for any levels gets no slots.
 */
void stp_plan_make(struct stp_plan *plan, const struct stp_plan_input *input,
		   struct stp_slot *slots)
{
	unsigned int limit = input->wants_levels ? STP_MAX_LEVEL : 1;
	bool panel = input->nr_rows > 1;

	/* Every plane costs a pulse whatever its weight, so pulses use only powers of two. */
	for (;; limit = input->pulsed ? limit / 2 : limit - 2) {
		*plan = (struct stp_plan) { .slots = slots };
		if (panel ? stp_plan_fit_panel(plan, input, limit) :
			    stp_plan_fit_chain(plan, input, limit))
			break;
	}

	plan->nr_levels = limit + 1;
	plan->degraded = input->wants_levels ? limit < STP_MAX_LEVEL :
					       plan->pass_ns[0] > STP_PASS_NS;
	if (panel)
		stp_plan_add_panel_slots(plan, input);
}

/*
 * Returns a mask of the planes in which a cell at @value out of @full is on. That is the
 * nearest level, but only 0 gives none of the planes, and only @full gives all of them.
 */
unsigned long stp_plan_planes(const struct stp_plan *plan, u32 value, u32 full)
{
	unsigned int level = value ? plan->max_level : 0, plane = plan->nr_planes;
	unsigned long planes = 0;

	/* Once the dimmer has dropped planes, rounding up would brighten a cell as it dims. */
	if (plan->max_level + 1 < plan->nr_levels)
		level = value * plan->max_level / full;
	else if (value && value < full && plan->max_level > 1)
		level = clamp(DIV_ROUND_CLOSEST(value * plan->max_level, full), 1U,
			      plan->max_level - 1);

	while (plane--) {
		if (level >= plan->weights[plane]) {
			level -= plan->weights[plane];
			planes |= BIT(plane);
		}
	}
	return planes;
}
