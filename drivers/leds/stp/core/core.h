/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the chain is to show, and when. The layers above change the state and
 * tell the worker. From hw.c down, all calls are the worker's, and may sleep.
 *
 * A "level" runs from 0 to an output's max_brightness. An output is "partial" if
 * its level is neither of the two.
 */
#ifndef LEDS_STP_CORE_H
#define LEDS_STP_CORE_H

#include <linux/delay.h>
#include <linux/ktime.h>
#include <linux/list.h>
#include <linux/minmax.h>
#include <linux/notifier.h>
#include <linux/spinlock.h>

#include "../io/io.h"

struct seq_file;

/* worker.c: these sleep and take their own locks, but a kick suits any context. */

enum stp_job {
	STP_JOB_REFRESH,
	STP_JOB_SCAN,
	STP_NR_JOBS,
};

struct stp_scan {
	int status;			/* -EIO if the chips did not answer as they should */
	const char *problem;		/* with an error, its cause in words */
	const unsigned long *sound;	/* without one, the outputs that passed */
	bool requested;
};

/* The thread calls this with the worker's lock held, and never after the last frame. */
typedef void stp_scan_fn(struct stp_chain *chain, const struct stp_scan *scan);

int stp_worker_init(struct stp_chain *chain);
int stp_worker_start(struct stp_chain *chain, stp_scan_fn *report);
void stp_worker_kick(struct stp_chain *chain);
int stp_worker_flush(struct stp_chain *chain);
int stp_worker_scan(struct stp_chain *chain);
void stp_worker_set_interval(struct stp_chain *chain, enum stp_job job, unsigned int ms);
unsigned int stp_worker_get_interval(struct stp_chain *chain, enum stp_job job);
void stp_worker_stop(struct stp_chain *chain, unsigned int duty, bool final);
void stp_worker_resume(struct stp_chain *chain);
void stp_worker_print_counters(struct stp_chain *chain, struct seq_file *file);

/* Work may run this far ahead of its rest, so a short burst is never held up. */
#define STP_BUDGET_CREDIT_NS	(10 * (s64)NSEC_PER_MSEC)
/* Work that a task waits for skips the rest. Beyond this, what it owes is forgiven. */
#define STP_BUDGET_DEBT_NS	(100 * (s64)NSEC_PER_MSEC)

/* Keeps the users of a bus or a CPU to half of its time. */
struct stp_budget {
	ktime_t even_at;	/* when the work so far is matched by as much rest */
};

/* Books work that has just ended, and returns the time before which no more should begin. */
static inline ktime_t stp_budget_charge(struct stp_budget *budget, ktime_t now, s64 busy_ns)
{
	budget->even_at = min(budget->even_at, now + STP_BUDGET_DEBT_NS);
	budget->even_at = max(budget->even_at, now - busy_ns) + 2 * busy_ns;
	return budget->even_at - STP_BUDGET_CREDIT_NS;
}

/* batch.c */

struct stp_batch {
	unsigned int sweep;	/* how many changes it takes to set every LED once */
	unsigned int count;	/* changes in this burst */
	ktime_t began_at;
	ktime_t last_at;
	ktime_t waiting_since;
	/* These two may be read without the lock. */
	bool waiting;		/* some change has not gone out */
	bool urgent;		/* there is no reason for it to wait */
};

void stp_batch_init(struct stp_batch *batch, unsigned int nr_leds);
bool stp_batch_add(struct stp_batch *batch, ktime_t now);
ktime_t stp_batch_due(const struct stp_batch *batch, ktime_t now, s64 frame_ns);

static inline void stp_batch_add_urgent(struct stp_batch *batch)
{
	WRITE_ONCE(batch->waiting, true);
	WRITE_ONCE(batch->urgent, true);
}

static inline void stp_batch_sent(struct stp_batch *batch)
{
	WRITE_ONCE(batch->waiting, false);
	WRITE_ONCE(batch->urgent, false);
}

/* blink.c */

struct stp_blink {
	struct list_head groups;	/* its emptiness may be tested without the lock */
	bool out_of_step;		/* a new blink keeps the phase that it begins with */
	unsigned int nr_outputs;
	unsigned long *members;		/* the outputs that are in some group */
	unsigned long *dark;		/* those of them that are off at present */
};

int stp_blink_join(struct stp_blink *blink, unsigned int output, u32 on_ms, u32 off_ms,
		   ktime_t now);
void stp_blink_leave(struct stp_blink *blink, unsigned int output);
void stp_blink_skip(struct stp_blink *blink, unsigned int output, bool skip);
bool stp_blink_advance(struct stp_blink *blink, ktime_t now, ktime_t *next);

/* state.c: nothing here sleeps. */

struct stp_state {
	spinlock_t lock;		/* all below, and the LED core's copy of each brightness */
	const u8 *max_brightness;
	unsigned long *lit;		/* the outputs whose level is above 0 */
	unsigned long *partial;
	u8 *levels;			/* by output, valid for the partial ones */
	unsigned int duty;
	struct stp_blink blink;		/* the dimmer counts as one more output, the last */
	struct stp_batch batch;
	bool changed;			/* by the holder of the lock */
	unsigned long storage[];
};

/* The state at one moment, with blinking outputs as they are then. */
struct stp_snapshot {
	unsigned long *lit;
	unsigned long *partial;		/* NULL if the chain cannot show levels */
	u8 *levels;			/* valid for the partial outputs */
	bool has_partial;
	unsigned int duty;
};

/* These need the lock. All that is set before the lock is dropped goes into one frame. */
u8 stp_state_get(const struct stp_state *state, unsigned int output);
u8 stp_state_get_shown(const struct stp_state *state, unsigned int output);
void stp_state_set(struct stp_state *state, unsigned int output, u8 level);
bool stp_state_end_change(struct stp_state *state);

/* Ends a change that is not to wait for more. The caller then flushes or kicks the worker. */
static inline void stp_state_end_urgent_change(struct stp_state *state)
{
	if (state->changed)
		stp_batch_add_urgent(&state->batch);
	state->changed = false;
}

/* These take it themselves. */
int stp_state_init(struct stp_chain *chain);
ktime_t stp_state_poll(struct stp_state *state, ktime_t now, s64 frame_ns);
bool stp_state_has_partial(struct stp_chain *chain);
void stp_state_take(struct stp_chain *chain, struct stp_snapshot *snapshot, bool steady);

/* modulator.c */

static inline bool stp_has_modulator(const struct stp_chain *chain)
{
	return IS_ENABLED(CONFIG_LEDS_STP_LEVELS) && chain->modulator;
}

int stp_modulator_init(struct stp_chain *chain, const unsigned long *frame);
bool stp_modulator_is_needed(struct stp_chain *chain, const struct stp_snapshot *snapshot);
void stp_modulator_load(struct stp_chain *chain, const struct stp_snapshot *snapshot);
int stp_modulator_step(struct stp_chain *chain, ktime_t rest_until, bool stop_at_cycle);
bool stp_modulator_is_between_cycles(struct stp_chain *chain);
ktime_t stp_modulator_due(struct stp_chain *chain);
void stp_modulator_stop(struct stp_chain *chain);
void stp_modulator_print_plan(struct stp_chain *chain, struct seq_file *file);

/* plan.c */

/* 64 units of 76 us, which is 205 Hz. */
#define STP_CYCLE_NS	4864000
#define STP_MAX_PLANES	8
#define STP_MAX_CYCLES	4
#define STP_MAX_SLOTS	(STP_MAX_CYCLES * (STP_MAX_PLANES + 1))
#define STP_TOP_LEVEL	255
/* In place of a plane: the slot in which a panel changes its row. */
#define STP_DARK	STP_MAX_PLANES

struct stp_slot {
	u8 plane;
	bool starts_cycle;	/* new levels may begin here without a flash */
	s32 length_ns;
};

struct stp_plan {
	unsigned int top;		/* the level that is always on: the units in a period */
	unsigned int unit_ns;
	unsigned int nr_planes;
	u8 weights[STP_MAX_PLANES];	/* never falling, and adding up to the top */
	unsigned int nr_slots;
	struct stp_slot slots[STP_MAX_SLOTS];
};

void stp_plan_make(struct stp_plan *plan, u64 frame_ns);
bool stp_plan_make_rows(struct stp_plan *plan, u32 frame_ns, u32 dark_ns, unsigned int nr_rows,
			bool wants_levels);
unsigned int stp_plan_level(const struct stp_plan *plan, u32 value, u32 full);
unsigned long stp_plan_planes(const struct stp_plan *plan, unsigned int level);

/* hw.c */

struct stp_supply {
	struct regulator *regulator;	/* NULL if it is always there */
	bool enabled;
};

struct stp_hw {
	struct stp_chain *chain;
	struct stp_supply vdd, vled;
	bool oe_floats;			/* its pull-up keeps the outputs off */
	bool pins_asleep;		/* the pinctrl state "sleep" is selected */
	struct notifier_block panic_notifier;

	/* What the boot loader left. The bitmap is good until the first frame. */
	const unsigned long *boot_lit;	/* NULL if unknown */
	unsigned int boot_duty;		/* 0 if the chain was not taken over */
	const char *no_keep;		/* why it was not */

	bool may_light;			/* the latches hold a frame that somebody asked for */
	bool cache_valid;		/* clear this to have the same frame sent again */
	bool resuming;			/* the controllers have slept since the last frame */
	bool sent_last_frame;
	u32 frames;
	u64 busy_ns;			/* the bus's time on the frames that were timed */
	unsigned long cache[];		/* the last frame */
};

int stp_hw_init(struct stp_chain *chain);
int stp_hw_start(struct stp_chain *chain);
void stp_hw_report(struct stp_chain *chain);
s64 stp_hw_time_frame(struct stp_chain *chain, const unsigned long *frame);
bool stp_hw_is_powered(struct stp_chain *chain);
int stp_hw_power_up(struct stp_chain *chain, const unsigned long *frame, unsigned int duty);
bool stp_hw_is_latched(struct stp_chain *chain, const unsigned long *frame);
int stp_hw_commit(struct stp_chain *chain, const unsigned long *frame, unsigned int duty,
		  ktime_t *latch_at);
void stp_hw_commit_in_panic(struct stp_chain *chain, const unsigned long *frame);
void stp_hw_commit_last(struct stp_chain *chain, const unsigned long *frame, unsigned int duty,
			bool final);
void stp_hw_darken_panel(struct stp_chain *chain);
void stp_hw_keep_pins(struct stp_chain *chain);

/* detect.c */

static inline bool stp_reads_sdo(const struct stp_chain *chain)
{
	return IS_ENABLED(CONFIG_LEDS_STP_DETECT) && chain->detect;
}

static inline bool stp_can_scan(const struct stp_chain *chain)
{
	return stp_reads_sdo(chain) && chain->config.part->detect_ns && !chain->bus->scan_lacks &&
	       (chain->config.has_pwm || chain->config.has_oe_gpio);
}

int stp_detect_init(struct stp_chain *chain);
int stp_detect_inspect(struct stp_chain *chain, unsigned long *content);
void stp_detect_scan(struct stp_chain *chain, struct stp_scan *scan);
bool stp_detect_is_pending(struct stp_chain *chain);
int stp_detect_recover(struct stp_chain *chain);
void stp_detect_reset_mode(struct stp_chain *chain);
void stp_detect_print_counters(struct stp_chain *chain, struct seq_file *file);

/* Probe waits some 100 ms for a gap in another device's messages. */
static inline int stp_retry_while_busy(struct stp_chain *chain, int (*step)(struct stp_chain *))
{
	unsigned int tries = 100;
	int ret;

	while ((ret = step(chain)) == -EBUSY && --tries)
		fsleep(USEC_PER_MSEC);
	return ret;
}

/* rows.c */

#define STP_NO_ROW	(-1)

struct stp_rows {
	struct stp_pin *pins;		/* NULL if the switches are in the chain */
	bool can_sleep;
	u32 switch_ns;			/* the longest change of row on those pins */
	u64 lines;			/* those that are active */
	u64 in_doubt;			/* those that may not have followed */
	unsigned long frame[];
};

int stp_rows_init(struct stp_chain *chain);
int stp_rows_start(struct stp_chain *chain);
int stp_rows_feed(struct stp_chain *chain, int row);
void stp_rows_mark(struct stp_chain *chain, unsigned long *frame, unsigned int row);
const unsigned long *stp_rows_frame(struct stp_chain *chain, const unsigned long *cells,
				    unsigned int row);

/* readback.c */

#define STP_MARKER_BYTES	4

enum stp_readback_match {
	STP_READBACK_NONE,
	STP_READBACK_ON_TIME,
	STP_READBACK_AHEAD,		/* by one bit, as SDO is sampled after each clock */
};

u8 stp_readback_byte(unsigned int index);
enum stp_readback_match stp_readback_match(u64 window);
const char *stp_readback_check(const u8 *samples, unsigned int len);
bool stp_readback_sample(const u8 *samples, unsigned int index);
void stp_readback_decode(unsigned long *bits, const u8 *samples, unsigned int nr_outputs,
			 bool late);

#endif
