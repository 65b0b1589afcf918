/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the chain is to show, and when. The layers above change the state and tell
 * the worker, which makes all calls from the modulator down. Those may sleep. Only
 * main.c also calls hw.c, before the worker starts and after it has stopped.
 *
 * A "level" runs from 0 to a cell's max_brightness. A cell is "partial" if its
 * level is neither of the two. Each struct is written only by the file that it is
 * listed under, and the others may read it.
 */
#ifndef LEDS_STP_CORE_H
#define LEDS_STP_CORE_H

#include <linux/cleanup.h>
#include <linux/delay.h>
#include <linux/ktime.h>
#include <linux/list.h>
#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/pm_qos.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "../io/io.h"

struct seq_file;
struct stp_scan;

/* worker.c: these sleep and take their own locks, but a kick suits any context. */

enum stp_job {
	STP_JOB_REFRESH,
	STP_JOB_SCAN,
	STP_NR_JOBS,
};

/* How user space wants its scans. The layer above writes this, at any time. */
struct stp_scanner {
	unsigned int group_size;	/* how many LEDs may be lit at once */
	bool lit_only;			/* an LED that is off stays so, and untested */
	/* The thread calls this with the worker's lock held, and never after the last frame. */
	void (*report)(struct stp_chain *chain, const struct stp_scan *scan, bool requested);
};

int stp_worker_init(struct stp_chain *chain);
int stp_worker_start(struct stp_chain *chain, const struct stp_scanner *scanner);
void stp_worker_kick(struct stp_chain *chain);
int stp_worker_flush(struct stp_chain *chain);
void stp_worker_flush_in_panic(struct stp_chain *chain);
int stp_worker_scan(struct stp_chain *chain);
void stp_worker_set_interval(struct stp_chain *chain, enum stp_job job, unsigned int ms);
unsigned int stp_worker_get_interval(struct stp_chain *chain, enum stp_job job);
void stp_worker_stop(struct stp_chain *chain, unsigned int duty, bool final);
void stp_worker_resume(struct stp_chain *chain);
void stp_worker_print_counters(struct stp_chain *chain, struct seq_file *file);

/* Work may run this far ahead of its rest, so a short burst is never held up. */
#define STP_BUDGET_CREDIT_NS	(10 * (s64)NSEC_PER_MSEC)
/* Work that a task waits for does not rest first. No flood of it earns a longer rest than this. */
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

/* slices.c: the worker's lock is held. */

/* What may be tested in one go. */
struct stp_slice {
	bool first;			/* of a new scan */
	unsigned int group_size;
	const unsigned long *cells;	/* those that may be lit, or NULL for none */
};

struct stp_slices {
	const struct stp_scanner *scanner;
	bool scanning;		/* some slices have run, and more are to come */
	bool requested;		/* a task has asked for this scan */
	int status;		/* of the last scan that has ended */
	ktime_t began_at;	/* when the last slice took the picture away */
	ktime_t next_at;	/* no slice may begin before this */
};

static inline bool stp_has_slices(const struct stp_chain *chain)
{
	return IS_ENABLED(CONFIG_LEDS_STP_DETECT) && chain->slices;
}

int stp_slices_init(struct stp_chain *chain, const struct stp_scanner *scanner);
void stp_slices_run(struct stp_chain *chain, bool requested);
void stp_slices_pause(struct stp_chain *chain, int error);
void stp_slices_cancel(struct stp_chain *chain);

/* steady.c: these show the last snapshot. */

struct stp_steady {
	ktime_t sleep_at;	/* when the chips may sleep, or 0 while they may not */
	unsigned long frame[];
};

/* Without a PWM, OE stays on whatever the dimmer says, as the GPIO lines need it. */
static inline unsigned int stp_steady_duty(struct stp_chain *chain, unsigned int duty)
{
	return stp_has_pwm(chain) ? duty : chain->config.dimmer_max;
}

int stp_steady_init(struct stp_chain *chain);
const unsigned long *stp_steady_frame(struct stp_chain *chain, bool dim_on);
int stp_steady_show(struct stp_chain *chain, bool dim_on, bool timed);
void stp_steady_show_retained(struct stp_chain *chain, unsigned int duty, bool final);
void stp_steady_stay_awake(struct stp_chain *chain);

/* health.c: the worker's lock is held. */

struct stp_health {
	u32 errors;
	unsigned int backoff_ms;		/* 0 if the last update worked */
	ktime_t retry_at;
	ktime_t failing_since;
	int frame_error;			/* set once updates have failed for long enough */
	int scan_error;
	bool announced;				/* user space was last told of an error */
	struct ratelimit_state log_limit;	/* one bad chain must not silence another */
};

int stp_health_init(struct stp_chain *chain);
void stp_health_note_update(struct stp_chain *chain, int error);
void stp_health_note_scan(struct stp_chain *chain, int error);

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
void stp_batch_add_urgent(struct stp_batch *batch);
void stp_batch_sent(struct stp_batch *batch);

/* blink.c: masters blink as cells do. */

struct stp_blink {
	struct list_head groups;	/* its emptiness may be tested without the lock */
	bool out_of_step;		/* a new blink keeps the phase that it begins with */
	ktime_t next_edge;		/* of any group, as last looked at */
	unsigned int nr_cells;
	unsigned long *members;		/* the cells that are in some group */
	unsigned long *dark;		/* those of them that are off at present */
};

void stp_blink_init(struct stp_blink *blink, unsigned int nr_cells, unsigned long *two_bitmaps);
void stp_blink_keep_step(struct stp_blink *blink, bool in_step);
int stp_blink_join(struct stp_blink *blink, unsigned int cell, u32 on_ms, u32 off_ms, ktime_t now);
void stp_blink_leave(struct stp_blink *blink, unsigned int cell);
void stp_blink_skip(struct stp_blink *blink, unsigned int cell, bool skip);
bool stp_blink_advance(struct stp_blink *blink, ktime_t now, bool every_phase);

/* state.c: only the calls for a picture sleep. */

struct stp_cells {
	unsigned long *lit;		/* those whose level is above 0 */
	unsigned long *partial;
	u8 *levels;			/* by cell, valid for the partial ones */
};

/* The light that is wanted at one moment, with blinking and the areas' masters worked in. */
struct stp_snapshot {
	struct stp_cells cells;
	u16 *masters;
	bool has_partial;
	unsigned int duty;
};

struct stp_state {
	const struct stp_config *config;
	struct mutex picture_lock;	/* held from the beginning of a picture to its end */
	spinlock_t lock;		/* down to steps, and the LED core's copy of brightnesses */
	struct stp_cells cells;
	u16 *masters;
	struct stp_blink blink;
	struct stp_batch batch;
	bool changed;			/* by the holder of the lock */

	bool half_drawn;		/* a picture's writer has let go of the lock for a moment */
	struct stp_cells before;	/* the cells without that picture */
	unsigned int steps;		/* the cells or words drawn since the last such moment */

	struct stp_snapshot snapshot;	/* the last, which is the worker's and needs no lock */
};

/* These need the lock, and take masters too. All that is set until the end goes into one frame. */
unsigned int stp_state_get(const struct stp_state *state, unsigned int cell);
unsigned int stp_state_get_shown(const struct stp_state *state, unsigned int cell);
void stp_state_set(struct stp_state *state, unsigned int cell, unsigned int level);
void stp_state_toggle(struct stp_state *state, unsigned int word, unsigned long cells);
void stp_state_touch(struct stp_state *state);
bool stp_state_end_change(struct stp_state *state);
void stp_state_end_urgent_change(struct stp_state *state);

/*
 * A picture is a change of so many cells that interrupts cannot wait for all of it. The lock
 * is held from its beginning to its end, but stp_state_breathe() lets go of it now and then.
 * Call that after each cell or word. No snapshot has any of a picture before its end.
 */
void stp_state_begin_picture(struct stp_state *state) __acquires(&state->lock);
void stp_state_breathe(struct stp_state *state) __must_hold(&state->lock);
bool stp_state_end_picture(struct stp_state *state) __releases(&state->lock);
bool stp_state_end_area(struct stp_state *state, unsigned int master) __releases(&state->lock);

/* These take it themselves, with interrupts on. */
int stp_state_init(struct stp_chain *chain);
void stp_state_resend(struct stp_state *state);
ktime_t stp_state_poll(struct stp_state *state, ktime_t now, s64 frame_ns);
bool stp_state_is_stale(struct stp_state *state, ktime_t now);
void stp_state_begin_cycle(struct stp_state *state, ktime_t now);
bool stp_state_has_partial(struct stp_state *state);
const struct stp_snapshot *stp_state_take(struct stp_state *state, bool steady);

/* After a panic a stopped CPU may hold the lock, so this and stp_state_set() go without. */
const struct stp_snapshot *stp_state_take_in_panic(struct stp_state *state);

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

/* Beyond this, two frames at 100 Hz would take more than half of a chain's time. */
#define STP_SLOWEST_FRAME_NS	2400000

struct stp_plan {
	u32 frame_ns;			/* that it was made for */
	unsigned int top;		/* the level that is always on: the units in a period */
	unsigned int unit_ns;
	unsigned int refresh_hz;
	bool whole;			/* the bus has cost it neither levels nor rate */
	unsigned int nr_planes;
	u8 weights[STP_MAX_PLANES];	/* never falling, and adding up to the top */
	unsigned int nr_slots;
	struct stp_slot slots[STP_MAX_SLOTS];
	u32 turn_ns;			/* of a panel's row, with the dark in which it begins */
};

void stp_plan_make(struct stp_plan *plan, u64 frame_ns);
void stp_plan_make_rows(struct stp_plan *plan, u32 frame_ns, u32 dark_ns, unsigned int nr_rows,
			bool wants_levels);
void stp_plan_make_pulses(struct stp_plan *plan, u32 work_ns, bool overlaps);
unsigned int stp_plan_level(const struct stp_plan *plan, u32 value, u32 full);
unsigned long stp_plan_planes(const struct stp_plan *plan, unsigned int level);

/* modulator.c */

/* One way to get the planes to the LEDs. */
struct stp_modulator_ops {
	int (*init)(struct stp_chain *chain);
	void (*plan)(struct stp_chain *chain, struct stp_plan *plan, u32 frame_ns);
	/* Has the next step begin a cycle. If the modulator is active, its plan has changed. */
	void (*start)(struct stp_chain *chain);
	/* Returns the time for the next step. */
	ktime_t (*due)(struct stp_chain *chain);
	bool (*is_between_cycles)(struct stp_chain *chain);
	/* Goes on a little. A cycle begins after @rest_until, and never if @stop_at_cycle. */
	int (*step)(struct stp_chain *chain, ktime_t rest_until, bool stop_at_cycle);
	/* Optional. Between two cycles, gives the light that still shows its time, and no more. */
	void (*finish)(struct stp_chain *chain);
};

#define STP_FRAME_SAMPLES	15

struct stp_modulator {
	struct stp_chain *chain;
	const struct stp_modulator_ops *ops;
	struct stp_plan plan;
	bool folds_dimmer;		/* the dimmer scales the levels, and OE stays on */
	bool active;
	bool has_partial;
	unsigned int duty;
	struct pm_qos_request latency;

	/* Following the bus */
	u32 samples[STP_FRAME_SAMPLES];	/* the times of the latest frames */
	unsigned int nr_samples;	/* since the last review */
	unsigned long reviewed_at;	/* in jiffies */
	bool reviewed;			/* at least once */
	int verdicts;			/* reviews in a row that were slow, or fast if negative */
	u32 next_frame_ns;		/* to plan for when the next cycle begins, or 0 */
	struct work_struct report_work;

	unsigned int nr_rows;		/* 1 for a plain chain */
	unsigned int words;
	unsigned long frames[];		/* for each plane and STP_DARK, one for each row */
};

static inline bool stp_has_modulator(const struct stp_chain *chain)
{
	return IS_ENABLED(CONFIG_LEDS_STP_LEVELS) && chain->modulator;
}

static inline unsigned long *stp_modulator_frame(struct stp_modulator *mod, unsigned int plane,
						 unsigned int row)
{
	return mod->frames + (plane * mod->nr_rows + row) * mod->words;
}

int stp_modulator_init(struct stp_chain *chain, const unsigned long *frame);
bool stp_modulator_is_needed(struct stp_chain *chain, const struct stp_snapshot *snapshot);
int stp_modulator_load(struct stp_chain *chain, const struct stp_snapshot *snapshot);
int stp_modulator_step(struct stp_chain *chain, ktime_t rest_until, bool stop_at_cycle);
void stp_modulator_stop(struct stp_chain *chain);

/* These suit any chain, with a modulator or without. */

static inline bool stp_needs_modulator(struct stp_chain *chain)
{
	return stp_has_modulator(chain) && stp_modulator_is_needed(chain, &chain->state->snapshot);
}

static inline bool stp_is_modulating(struct stp_chain *chain)
{
	return stp_has_modulator(chain) && READ_ONCE(chain->modulator->active);
}

static inline void stp_stop_modulating(struct stp_chain *chain)
{
	if (stp_is_modulating(chain))
		stp_modulator_stop(chain);
}

/* levels.c, pulses.c and multiplex.c */
extern const struct stp_modulator_ops stp_levels_ops, stp_pulses_ops, stp_multiplex_ops;
bool stp_pulses_suit(struct stp_chain *chain, u32 frame_ns);

/* slots.c */

struct stp_slots {
	unsigned int lead_ns;		/* how long before its latch a frame has to be begun */
	bool shifts_early;		/* and then waits for the latch, which saves a wake-up */
	unsigned int next, row;		/* the slot that is to come */
	ktime_t latch_at;		/* when that is due */
	s32 *shown_excess_ns;		/* that of the slot which shows, or NULL */
	s32 shown_ns;
	s32 excess_ns[];		/* by row and slot */
};

int stp_slots_init(struct stp_chain *chain);
void stp_slots_start(struct stp_chain *chain, unsigned int first);
ktime_t stp_slots_due(struct stp_chain *chain);
bool stp_slots_is_between_cycles(struct stp_chain *chain);
const unsigned long *stp_slots_next_frame(struct stp_chain *chain);
void stp_slots_latched(struct stp_chain *chain, ktime_t at);
void stp_slots_advance(struct stp_chain *chain, unsigned int next, unsigned int row,
		       ktime_t rest_until);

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
	bool pins_kept;			/* unbind must leave pins and supplies alone */
	bool panicked;			/* no lock may be taken, and no thread will run */
	struct notifier_block panic_notifier;

	/* What the boot loader left */
	unsigned long *boot_lit;	/* NULL if unknown */
	unsigned int boot_duty;		/* 0 if the chain was not taken over */
	const char *no_keep;		/* why it was not */

	bool may_light;			/* the latches hold a frame that somebody asked for */
	bool cache_valid;		/* they hold the one below */
	bool suspended;			/* the controllers may have slept since the last frame */
	bool sent_last_frame;
	u32 frames;
	u32 frame_ns;			/* what the last would have taken with the worst content */
	u64 busy_ns;			/* the bus's time on the frames that were timed */
	unsigned long cache[];		/* the last frame */
};

int stp_hw_init(struct stp_chain *chain);
int stp_hw_start(struct stp_chain *chain);
void stp_hw_report(struct stp_chain *chain);
s64 stp_hw_time_frame(struct stp_chain *chain, const unsigned long *frame);
bool stp_hw_is_powered(struct stp_chain *chain);
int stp_hw_power_up(struct stp_chain *chain, const unsigned long *frame, unsigned int duty,
		    bool resuming);
bool stp_hw_is_latched(struct stp_chain *chain, const unsigned long *frame);
bool stp_hw_is_cleared(struct stp_chain *chain);
void stp_hw_forget_frame(struct stp_chain *chain);
int stp_hw_commit(struct stp_chain *chain, const unsigned long *frame, unsigned int duty,
		  ktime_t *latch_at);
void stp_hw_commit_in_panic(struct stp_chain *chain, const unsigned long *frame);
void stp_hw_commit_last(struct stp_chain *chain, const unsigned long *frame, unsigned int duty,
			bool final);
int stp_hw_shift(struct stp_chain *chain, const unsigned long *frame, bool typical);
int stp_hw_latch_shifted(struct stp_chain *chain);
bool stp_hw_scan(struct stp_chain *chain, struct stp_scan *scan, const struct stp_slice *slice);
void stp_hw_darken_panel(struct stp_chain *chain);
void stp_hw_keep_pins(struct stp_chain *chain);

/* detect.c */

/* A result that is handed up, and no state: whoever ends the scan fills it in. */
struct stp_scan {
	int status;			/* -EIO if the chips did not answer as they should */
	const char *problem;		/* with an error, its cause in words */
	const unsigned long *good;	/* without one, the cells that passed their last test */
	bool changed;			/* those are not the same as before this scan */
};

/* What a failure has left of a key. */
enum stp_key_progress {
	STP_KEY_NONE,
	STP_KEY_PARTIAL,	/* some clocks, which further clocks could turn into a key */
	STP_KEY_LAST_CLOCK,	/* four clocks, and perhaps the fifth */
};

/* Whether the first result is on SDO before the first clock or after it. */
enum stp_alignment {
	STP_ALIGNMENT_UNKNOWN,
	STP_ALIGNMENT_EARLY,
	STP_ALIGNMENT_LATE,
};

struct stp_detect {
	bool can_scan;
	bool detecting;
	bool in_doubt;		/* the above may be wrong, and SDO has to tell */
	enum stp_key_progress key;
	enum stp_alignment alignment;
	unsigned int len;	/* of the chain, in bytes */
	u8 *samples;		/* what the last pass sent, replaced by what came back */
	const char *problem;	/* the cause of the last -EILSEQ */
	bool trusted;		/* at probe, the register's content is what was lit */
	int measured;		/* the length in outputs, as probe found it */
	unsigned long *group;	/* the outputs under test; at probe, that content */
	unsigned int next;	/* the first cell that the scan has not got to */
	unsigned long *found;	/* the good cells, with the scan's verdicts so far */
	unsigned long *good;	/* the same after the last whole scan */
	u32 scans;
};

static inline bool stp_reads_sdo(const struct stp_chain *chain)
{
	return IS_ENABLED(CONFIG_LEDS_STP_DETECT) && chain->detect;
}

static inline bool stp_can_scan(struct stp_chain *chain)
{
	return stp_reads_sdo(chain) && chain->detect->can_scan;
}

int stp_detect_init(struct stp_chain *chain);
const char *stp_detect_needs(struct stp_chain *chain);
int stp_detect_inspect(struct stp_chain *chain, unsigned long *content);
bool stp_detect_scan(struct stp_chain *chain, struct stp_scan *scan, const struct stp_slice *slice);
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
	ktime_t changed_at;
};

/* While OE is off the outputs read 0, which with such switches powers every row, or the first. */
static inline bool stp_oe_switches_rows(const struct stp_config *config)
{
	return config->rows_on_outputs && (config->rows_inverted || config->rows_decoded);
}

u32 stp_rows_dark_ns(struct stp_chain *chain, u32 frame_ns);
ktime_t stp_rows_settled_at(struct stp_chain *chain, ktime_t latched_at);
int stp_rows_init(struct stp_chain *chain);
int stp_rows_start(struct stp_chain *chain);
int stp_rows_power(struct stp_chain *chain, int row);
void stp_rows_mark(struct stp_chain *chain, unsigned long *frame, unsigned int row);
void stp_rows_spread(struct stp_chain *chain, unsigned long *frames, const unsigned long *cells);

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
