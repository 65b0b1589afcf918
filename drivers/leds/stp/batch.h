/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Decides when changes that arrive one by one go out together. Pure: the
 * caller brings the time and the lock.
 *
 * Changes less than a millisecond apart are a burst. The first of a burst goes
 * out at once. The others wait until the burst seems to be over, or until the
 * oldest of them has waited long enough.
 */
#ifndef LEDS_STP_BATCH_H
#define LEDS_STP_BATCH_H

#include <linux/ktime.h>

/**
 * struct stp_batch - the present burst
 * @sweep: the number of changes that it takes to set every LED once
 * @count: changes in this burst
 * @began_at: the time of its first
 * @last_at: the time of its latest
 * @waiting_since: the time of the oldest change that has not gone out
 * @waiting: there is such a change
 * @urgent: there is no reason for it to wait
 */
struct stp_batch {
	unsigned int sweep;
	unsigned int count;
	ktime_t began_at;
	ktime_t last_at;
	ktime_t waiting_since;
	bool waiting;
	bool urgent;
};

/**
 * stp_batch_init() - start with no change waiting
 * @batch: the batch
 * @nr_leds: the LEDs of the chain
 */
void stp_batch_init(struct stp_batch *batch, unsigned int nr_leds);

/**
 * stp_batch_add() - count a change
 * @batch: the batch
 * @now: the time
 *
 * Return: true if the sender has to ask stp_batch_due() again.
 */
bool stp_batch_add(struct stp_batch *batch, ktime_t now);

/**
 * stp_batch_add_urgent() - note a change that is no part of a burst
 * @batch: the batch
 */
void stp_batch_add_urgent(struct stp_batch *batch);

/**
 * stp_batch_due() - decide whether to send
 * @batch: the batch
 * @now: the time
 * @frame_ns: how long sending takes
 *
 * Return: @now to send, a later time at which to ask again, or KTIME_MAX if no
 * change is waiting.
 */
ktime_t stp_batch_due(const struct stp_batch *batch, ktime_t now, s64 frame_ns);

/**
 * stp_batch_is_waiting() - look for unsent changes, which needs no lock
 * @batch: the batch
 *
 * Return: true if there are any.
 */
static inline bool stp_batch_is_waiting(const struct stp_batch *batch)
{
	return READ_ONCE(batch->waiting);
}

/* Whether a change is to go out at once. This needs no lock either. */
static inline bool stp_batch_is_urgent(const struct stp_batch *batch)
{
	return READ_ONCE(batch->urgent);
}

/**
 * stp_batch_sent() - note that all changes so far are on their way
 * @batch: the batch
 */
static inline void stp_batch_sent(struct stp_batch *batch)
{
	WRITE_ONCE(batch->waiting, false);
	WRITE_ONCE(batch->urgent, false);
}

#endif
