/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Plans binary code modulation for a bus of a given speed. Pure: no I/O and no
 * locks.
 *
 * Time is counted in units, each a little longer than a frame takes to send.
 * An output at level L is on for L units of every period. The levels are split
 * into planes: frames that each have a weight, and show for that many units.
 * A slot is one stretch of time for which one plane is latched.
 */
#ifndef LEDS_STP_PLAN_H
#define LEDS_STP_PLAN_H

#include <linux/types.h>

/* 64 units of 76 us, which is 205 Hz. */
#define STP_CYCLE_NS	4864000
#define STP_MAX_PLANES	8
#define STP_MAX_CYCLES	4
#define STP_MAX_SLOTS	(STP_MAX_CYCLES * (STP_MAX_PLANES + 1))
#define STP_TOP_LEVEL	255

/**
 * struct stp_slot - one stretch of the period
 * @plane: the plane that shows
 * @starts_cycle: new levels may begin here without a flash
 * @length_ns: for how long it shows
 */
struct stp_slot {
	u8 plane;
	bool starts_cycle;
	s32 length_ns;
};

/**
 * struct stp_plan - a schedule, constant once made
 * @top: the level that is always on, and so the units in a period
 * @unit_ns: the length of a unit
 * @nr_planes: entries in @weights
 * @weights: by plane, never falling, and adding up to @top
 * @nr_slots: entries in @slots
 * @slots: one period
 */
struct stp_plan {
	unsigned int top;
	unsigned int unit_ns;
	unsigned int nr_planes;
	u8 weights[STP_MAX_PLANES];
	unsigned int nr_slots;
	struct stp_slot slots[STP_MAX_SLOTS];
};

/**
 * stp_plan_make() - find the schedule with the most levels
 * @plan: the result; its top is 1 if the bus is too slow for any modulation
 * @frame_ns: the time that a frame takes to send
 */
void stp_plan_make(struct stp_plan *plan, u64 frame_ns);

/**
 * stp_plan_level() - round a share of the light to a level
 * @plan: a schedule whose top is above 1
 * @value: the share's numerator
 * @full: its denominator, at most 255 * 65535
 *
 * Return: the nearest level, but 0 only for none and the top only for all.
 */
unsigned int stp_plan_level(const struct stp_plan *plan, u32 value, u32 full);

/**
 * stp_plan_planes() - split a level into planes
 * @plan: the schedule
 * @level: at most its top
 *
 * Return: a mask of the planes whose weights add up to @level.
 */
unsigned long stp_plan_planes(const struct stp_plan *plan, unsigned int level);

#endif
