/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Outputs that blink, in one group for each pair of times, so that a group is
 * in step and costs one frame an edge. The caller brings the time and the lock,
 * and nothing here sleeps.
 */
#ifndef LEDS_STP_BLINK_H
#define LEDS_STP_BLINK_H

#include <linux/ktime.h>
#include <linux/list.h>

/**
 * struct stp_blink - the groups of a chain
 * @groups: one for each pair of times that is in use
 * @nr_outputs: the size of every bitmap
 * @members: the outputs that are in some group
 * @dark: those of them that are off at present
 */
struct stp_blink {
	struct list_head groups;
	unsigned int nr_outputs;
	unsigned long *members;
	unsigned long *dark;
};

/**
 * stp_blink_init() - start with no group
 * @blink: the result
 * @nr_outputs: the chain's length
 * @members: an empty bitmap, which it keeps
 * @dark: another
 */
void stp_blink_init(struct stp_blink *blink, unsigned int nr_outputs, unsigned long *members,
		    unsigned long *dark);

/**
 * stp_blink_join() - let an output blink, in step with others that have the same times
 * @blink: the groups
 * @output: an output that is in no group
 * @on_ms: the time on, above 0
 * @off_ms: the time off, above 0
 * @now: the time, at which a new group begins with its time on
 *
 * Return: 0, or -ENOMEM if there is no room for another group.
 */
int stp_blink_join(struct stp_blink *blink, unsigned int output, u32 on_ms, u32 off_ms,
		   ktime_t now);

/**
 * stp_blink_leave() - stop an output's blinking, if it has any
 * @blink: the groups
 * @output: the output
 */
void stp_blink_leave(struct stp_blink *blink, unsigned int output);

/**
 * stp_blink_skip() - keep an output dark until its group next comes on
 * @blink: the groups
 * @output: an output that is in a group
 * @skip: false to take that back
 */
void stp_blink_skip(struct stp_blink *blink, unsigned int output, bool skip);

/**
 * stp_blink_advance() - bring every group up to the present
 * @blink: the groups
 * @now: the time
 * @next: set to the time of the next edge, or KTIME_MAX
 *
 * Return: true if any group has passed an edge.
 */
bool stp_blink_advance(struct stp_blink *blink, ktime_t now, ktime_t *next);

/* Whether anything blinks. This needs no lock. */
static inline bool stp_blink_is_active(const struct stp_blink *blink)
{
	return !list_empty(&blink->groups);
}

static inline const unsigned long *stp_blink_members(const struct stp_blink *blink)
{
	return blink->members;
}

static inline const unsigned long *stp_blink_dark(const struct stp_blink *blink)
{
	return blink->dark;
}

#endif
