/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the chain shows, and when. The class layer changes the state, and the worker
 * takes snapshots of it and outputs them: as one static frame, or through the schedule.
 *
 * A cell's "level" runs from 0 to its max_brightness, and the cell is "partial" if its
 * level is neither of the two. Only the file that a struct is listed under writes it.
 * The files are listed bottom up.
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
#include <linux/ratelimit.h>
#include <linux/spinlock.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "../io/io.h"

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

/* rows.c */

#define STP_NO_ROW	(-1)

struct stp_rows {
	const struct stp_config *config;
	struct stp_pin *pins;		/* NULL if the switches are in the chain */
	bool can_sleep;
	u32 switch_ns;			/* the longest row change on those pins */
	u64 lines;			/* those that are active */
	u64 unknown;			/* those whose last write may have failed */
	ktime_t changed_at;
};

/* While OE is off the outputs read 0, which with such switches powers every row, or the first. */
static inline bool stp_oe_switches_rows(const struct stp_config *config)
{
	return config->rows_on_outputs && (config->rows_inverted || config->rows_decoded);
}

int stp_rows_init(struct stp_rows *rows, const struct stp_config *config);
int stp_rows_start(struct stp_rows *rows);
int stp_rows_select(struct stp_rows *rows, int row);
void stp_rows_mark(const struct stp_config *config, unsigned long *frame, unsigned int row);

/* detect.c */

/* How much of a key has been sent. */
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
	const struct stp_config *config;
	struct stp_bus *bus;
	struct stp_oe *oe;
	bool can_scan;
	bool detecting;		/* the chips are in detection mode */
	bool mode_unknown;	/* the above may be wrong, and SDO has to tell */
	enum stp_key_progress key;
	enum stp_alignment alignment;
	unsigned int len;	/* of the chain, in bytes */
	u8 *samples;		/* what the last pass sent, replaced by what came back */
	const char *problem;	/* the cause of the last failure, in words */
	bool was_lit;		/* at probe, the shift register held what was lit */
	int measured;		/* the length in outputs, as probe found it */
	unsigned long *result;	/* the outputs that passed the last test; at probe, the register */
};

const char *stp_detect_needs(const struct stp_config *config, const struct stp_bus *bus);
struct stp_detect *stp_detect_create(const struct stp_config *config, struct stp_bus *bus,
				     struct stp_oe *oe);
int stp_detect_inspect(struct stp_detect *detect);
int stp_detect_test_outputs(struct stp_detect *detect, const unsigned long *outputs,
			    struct stp_rows *rows, unsigned int row);
bool stp_detect_is_pending(const struct stp_detect *detect);
int stp_detect_recover(struct stp_detect *detect);
void stp_detect_reset_mode(struct stp_detect *detect);

/* Probe tries for this long to find a gap in another device's messages. */
#define STP_BUSY_POLL_US	USEC_PER_MSEC
#define STP_BUSY_TIMEOUT_US	(100 * USEC_PER_MSEC)

/* hw.c */

struct stp_supply {
	struct regulator *regulator;	/* NULL if it is always on */
	bool enabled;
};

struct stp_hw {
	const struct stp_config *config;
	struct stp_bus *bus;
	struct stp_oe oe;
	struct stp_rows rows;
	struct stp_detect *detect;	/* NULL if SDO cannot be read */
	struct stp_supply vdd, vled;
	bool oe_floats;			/* its pull-up keeps the outputs off */
	bool pins_asleep;		/* the pinctrl state "sleep" is selected */
	bool pins_kept;			/* unbind must leave pins and supplies alone */
	bool panicked;			/* no lock may be taken, and no thread will run */
	struct notifier_block panic_notifier;

	/* What the boot loader left */
	const unsigned long *boot_lit;	/* NULL if unknown; valid until the first scan */
	unsigned int boot_duty;		/* 0 if the chain was not taken over */
	const char *no_keep;		/* why it was not */

	bool may_light;			/* the latches hold a frame that was requested */
	bool cache_valid;		/* they hold the one below */
	bool suspended;			/* the controllers may have slept since the last frame */
	bool sent_last_frame;
	u32 frames;
	u32 frame_ns;			/* of the last measured frame, with worst-case contents */
	u64 busy_ns;			/* the bus time of all measured frames */
	unsigned long *cache;
};

static inline bool stp_reads_sdo(const struct stp_hw *hw)
{
	return IS_ENABLED(CONFIG_LEDS_STP_DETECT) && hw->detect;
}

int stp_hw_init(struct stp_hw *hw, const struct stp_config *config);
int stp_hw_start(struct stp_hw *hw);
void stp_hw_report(struct stp_hw *hw);
s64 stp_hw_time_frame(struct stp_hw *hw, const unsigned long *frame, unsigned int duty);
bool stp_hw_is_powered(const struct stp_hw *hw);
int stp_hw_power_up(struct stp_hw *hw, const unsigned long *frame, unsigned int duty,
		    bool resuming);
bool stp_hw_is_latched(const struct stp_hw *hw, const unsigned long *frame);
bool stp_hw_is_cleared(const struct stp_hw *hw);
void stp_hw_invalidate(struct stp_hw *hw);
int stp_hw_commit(struct stp_hw *hw, const unsigned long *frame, unsigned int duty,
		  struct stp_timing *timing);
void stp_hw_commit_in_panic(struct stp_hw *hw, const unsigned long *frame);
void stp_hw_commit_last(struct stp_hw *hw, const unsigned long *frame, unsigned int duty,
			bool final);
int stp_hw_commit_after_pulse(struct stp_hw *hw, const unsigned long *frame);
int stp_hw_test(struct stp_hw *hw, const unsigned long *outputs, unsigned int row);
void stp_hw_blank_panel(struct stp_hw *hw);
void stp_hw_keep_pins(struct stp_hw *hw);

/* plan.c */

#define STP_MAX_PLANES	8
#define STP_MAX_LEVEL	255
/* In place of a bit plane: all columns off, while a panel changes its row. */
#define STP_BLANK	STP_MAX_PLANES

struct stp_plan_input {
	unsigned int nr_rows;		/* 1 for a plain chain */
	bool wants_levels;
	bool pulsed;			/* a timer ends each slot, by turning OE off */
	bool overlaps;			/* a frame may be shifted in during such a pulse */
	u32 frame_ns;
	u32 wire_ns;			/* the part of that which does not need the CPU */
	u32 row_change_ns;		/* with blanking, and with the next row's frame */
	u32 wake_ns;			/* the thread's wake-up latency */
	u32 serial_ns;			/* a pulse up to this long overlaps no frame */
	u16 duty, max_duty;		/* the dimmer, which shortens the pulses */
};

struct stp_slot {
	u8 row;
	u8 plane;
	bool starts_pass;
	bool starts_cycle;		/* a new snapshot may take over here without a flash */
	s32 length_ns;
};

struct stp_plan {
	unsigned int nr_levels;		/* with the dimmer at full */
	unsigned int refresh_hz;	/* passes in a second */
	bool degraded;			/* it has fewer levels or a lower rate than wanted */
	unsigned int max_level;		/* the level that is on in every plane */
	unsigned int nr_planes;
	u8 weights[STP_MAX_PLANES];	/* ascending, and adding up to max_level */
	u32 unit_ns;			/* the time of weight 1, with the dimmer at full */
	s64 pass_ns[2];			/* the passes of a cycle; the second may be 0 */
	unsigned int nr_slots;
	struct stp_slot *slots;
};

/* A row has each plane and two blank slots, and a plain chain has 4 cycles of up to 9 slots. */
#define STP_MAX_SLOTS(nr_rows)	((nr_rows) * (STP_MAX_PLANES + 2) + 4 * 9)

void stp_plan_make(struct stp_plan *plan, const struct stp_plan_input *input,
		   struct stp_slot *slots);
unsigned long stp_plan_planes(const struct stp_plan *plan, u32 value, u32 full);

/* thread.c */

/* Work may run this far ahead of its budget, so a short burst is never throttled. */
#define STP_BUDGET_CREDIT_NS	(10 * (s64)NSEC_PER_MSEC)
/* Wake-ups cannot be throttled. This limits the delay that a flood of them can cause later. */
#define STP_BUDGET_DEBT_NS	(100 * (s64)NSEC_PER_MSEC)

/* Limits the users of a bus or a CPU to half of its time. */
struct stp_budget {
	ktime_t balanced_at;	/* when the work so far is matched by as much idle time */
};

/* Charges work that has just ended, and returns the time before which no more should begin. */
static inline ktime_t stp_budget_charge(struct stp_budget *budget, ktime_t now, s64 busy_ns)
{
	budget->balanced_at = min(budget->balanced_at, now + STP_BUDGET_DEBT_NS);
	budget->balanced_at = max(budget->balanced_at, now - busy_ns) + 2 * busy_ns;
	return budget->balanced_at - STP_BUDGET_CREDIT_NS;
}

struct stp_thread {
	wait_queue_head_t idle;		/* where it waits for work */
	bool kicked;
	int status;			/* 0, or the error with which requests fail at present */
	wait_queue_head_t answers;
	u64 charged_ns;			/* the CPU time that has been charged to the budget */
	ktime_t throttled_until;
};

/* Work that tasks ask the thread for. Each takes a ticket, and one answer serves many. */
struct stp_request {
	atomic_t last_ticket;
	int answered;			/* the last ticket taken before the work began */
	int result;
};

static inline int stp_request_last_ticket(struct stp_request *request)
{
	return atomic_read_acquire(&request->last_ticket);
}

void stp_thread_init(struct stp_thread *thread);
int stp_thread_start(struct device *dev, int (*function)(void *data), void *data);
void stp_thread_kick(struct stp_thread *thread);
void stp_thread_idle(struct stp_thread *thread, ktime_t until);
void stp_thread_set_status(struct stp_thread *thread, int status);
int stp_request_submit(struct stp_thread *thread, struct stp_request *request);
bool stp_request_is_done(struct stp_thread *thread, struct stp_request *request, int ticket,
			 int *result);
void stp_request_answer(struct stp_thread *thread, struct stp_request *request, int ticket,
			int result);

/* Periodic work. Any task may set the interval, and the thread does the rest. */
struct stp_interval {
	unsigned int ms;		/* 0 for never */
	unsigned int started_ms;	/* the value that @due follows from */
	ktime_t due;			/* or KTIME_MAX */
};

void stp_interval_set(struct stp_interval *interval, unsigned int ms);
void stp_interval_restart(struct stp_interval *interval, ktime_t not_before);
bool stp_interval_follow(struct stp_interval *interval);

/* batch.c */

struct stp_batch {
	unsigned int sweep;	/* how many changes it takes to set every LED once */
	unsigned int count;	/* changes in this burst */
	ktime_t began_at;
	ktime_t last_at;
	ktime_t waiting_since;
	/* These two may be read without the lock. */
	bool waiting;		/* some change has not been sent */
	bool urgent;		/* there is no reason for it to wait */
};

void stp_batch_init(struct stp_batch *batch, unsigned int nr_leds);
bool stp_batch_add(struct stp_batch *batch, ktime_t now);
ktime_t stp_batch_due(const struct stp_batch *batch, ktime_t now, s64 frame_ns);
void stp_batch_add_urgent(struct stp_batch *batch);
void stp_batch_sent(struct stp_batch *batch);

/* blink.c: masters blink as cells do. */

#define STP_BLINK_BITMAPS	3

struct stp_blink {
	struct list_head groups;	/* its emptiness may be tested without the lock */
	bool out_of_step;		/* new blinks keep their own phase; any task writes it */
	ktime_t next_edge;		/* of any group, as of the last stp_blink_advance() */
	unsigned int nr_cells;
	unsigned long *members;		/* the cells that are in some group */
	unsigned long *off;		/* those whose group is in its off phase */
	unsigned long *dark;		/* those that are off at present, for any reason */
};

void stp_blink_init(struct stp_blink *blink, unsigned int nr_cells, unsigned long *bitmaps);
int stp_blink_join(struct stp_blink *blink, unsigned int cell, u32 on_ms, u32 off_ms, ktime_t now);
void stp_blink_leave(struct stp_blink *blink, unsigned int cell);
void stp_blink_skip(struct stp_blink *blink, unsigned int word, unsigned long cells,
		    unsigned long skipped);
bool stp_blink_advance(struct stp_blink *blink, ktime_t now, bool every_phase);

/* state.c: only the init functions sleep. */

/* The levels of all cells. The masters have bits in @lit too. */
struct stp_cells {
	unsigned long *lit;		/* those whose level is above 0 */
	unsigned long *partial;		/* valid for the lit ones */
	u8 *levels;			/* valid for the partial ones */
};

/* New levels for the cells in @mask, which a writer prepares without the state's lock. */
struct stp_picture {
	struct stp_cells cells;
	unsigned long *mask;
};

/* A cell keeps its last level while it is off, for a flash that is shown late. */
static inline void stp_cells_set(struct stp_cells *cells, unsigned int cell, u8 level, u8 full)
{
	unsigned long *lit = &cells->lit[BIT_WORD(cell)];
	unsigned long *partial = &cells->partial[BIT_WORD(cell)];
	unsigned long bit = BIT_MASK(cell);

	*lit = level ? *lit | bit : *lit & ~bit;
	if (level) {
		*partial = level < full ? *partial | bit : *partial & ~bit;
		cells->levels[cell] = level;
	}
}

/* What to show, with blinking and the areas' masters applied. */
struct stp_snapshot {
	struct stp_cells cells;		/* here @partial is a subset of @lit, if @has_partial */
	u16 *masters;
	bool has_partial;
	unsigned int duty;
};

enum stp_view {
	STP_VIEW_NOW,		/* as it is at this moment */
	STP_VIEW_CYCLE,		/* the same, with any flash or gap that the last cycle has missed */
	STP_VIEW_STEADY,	/* with blinking cells on, whatever their phase */
	STP_VIEW_FLASHING,	/* the same, with the cells that a trigger has lit recently */
};

/* When a change goes to the chips. */
enum stp_delivery {
	STP_BATCHED,		/* with others that follow within a few milliseconds */
	STP_URGENT,		/* at once */
	STP_FLUSHED,		/* in the stp_worker_flush() that the caller does next */
};

struct stp_state {
	const struct stp_config *config;
	struct stp_thread *thread;
	unsigned int count;		/* of cells and masters */
	spinlock_t lock;		/* for writing all below but the snapshot */
	struct stp_cells cells;
	u16 *masters;			/* their last levels above 0 */
	struct stp_blink blink;
	struct stp_batch batch;
	bool changed;			/* by the holder of the lock */
	bool blink_started;		/* by the holder of the lock */

	/* What triggers have done */
	bool tracks_triggers;		/* only the schedule and scans can miss a flash */
	bool has_toggled;
	unsigned long *toggled;		/* turned on or off since the last snapshot */
	unsigned long *missed;		/* toggled twice between two snapshots */
	unsigned long *flashed;		/* turned on, and not tested by a scan since */

	struct stp_snapshot snapshot;	/* the last, which belongs to the worker */
};

int stp_state_init(struct stp_state *state, const struct stp_config *config,
		   struct stp_thread *thread);
int stp_picture_init(struct stp_picture *picture, const struct stp_config *config);
unsigned int stp_state_get(const struct stp_state *state, unsigned int cell);
unsigned int stp_state_get_shown(const struct stp_state *state, unsigned int cell);

/* Every change is made between this and stp_change_end(), and no snapshot has only part of it. */
static inline unsigned long stp_change_begin(struct stp_state *state)
	__acquires(&state->lock)
{
	unsigned long flags;

	spin_lock_irqsave(&state->lock, flags);
	return flags;
}

void stp_change_end(struct stp_state *state, unsigned long flags, enum stp_delivery delivery)
	__releases(&state->lock);
void stp_state_set(struct stp_state *state, unsigned int cell, unsigned int level, bool by_trigger);
void stp_state_load(struct stp_state *state, const struct stp_picture *picture, int master);
int stp_state_start_blink(struct stp_state *state, unsigned int cell, u32 on_ms, u32 off_ms,
			  ktime_t now);
void stp_state_stop_blink(struct stp_state *state, unsigned int cell);
void stp_state_skip_flash(struct stp_state *state, unsigned int cell, bool skip);

/* These are for the worker, and take the lock themselves. */
void stp_state_resend(struct stp_state *state);
ktime_t stp_state_poll(struct stp_state *state, ktime_t now, s64 frame_ns);
bool stp_state_poll_cycle(struct stp_state *state, ktime_t middle);
const struct stp_snapshot *stp_state_take(struct stp_state *state, enum stp_view view);
void stp_state_forget_flashes(struct stp_state *state, const unsigned long *cells);

/* After a panic a stopped CPU may hold the lock, so this and stp_state_set() go without. */
const struct stp_snapshot *stp_state_take_in_panic(struct stp_state *state);

/* schedule.c */

struct stp_schedule {
	const struct stp_config *config;
	struct stp_hw *hw;
	struct stp_plan_input input;
	struct stp_plan plan;
	struct stp_slot *slots;		/* the plan's */
	bool scales_levels;		/* the dimmer scales the levels, with OE at 100 % */
	bool row_watchdog;		/* latches end the slots, but a timer limits each row */
	u32 lead_ns;			/* how long before its latch a frame is begun */
	bool preloads;			/* a frame is shifted in early, and waits for its latch */

	/* The snapshot */
	bool outdated;			/* the frames are for another plan */
	bool has_partial;
	unsigned int duty;		/* for OE */
	unsigned int words;		/* in a frame */
	unsigned long *frames;		/* for each plane and STP_BLANK, one for each row */

	/* The loop */
	bool running;
	unsigned int next;		/* the slot to output */
	int row;			/* the one that is selected, or STP_NO_ROW */
	bool row_is_new;		/* the last slot was the blank one that selected it */
	ktime_t slot_ends_at;
	ktime_t pass_ends_at;		/* with pulses, which need not fill their pass */
	s32 *overrun_ns;			/* by slot: by how much it ran long last time */
	s32 *current_overrun_ns;		/* that of the slot being shown, or NULL */
	s32 current_ns;			/* its planned length */
	struct pm_qos_request latency;

	/* The measurement */
	u32 frame_ns;			/* smoothed */
	u32 first_frame;		/* hw->frames when the loop started */
	ktime_t plan_valid_at;		/* when that last agreed with the plan */
	ktime_t stopped_at;
	struct work_struct report_work;
};

struct stp_schedule *stp_schedule_create(struct stp_hw *hw);
void stp_schedule_set_frame_time(struct stp_schedule *sched, s64 frame_ns);
void stp_schedule_report(struct stp_schedule *sched);
ktime_t stp_schedule_measure_due(const struct stp_schedule *sched,
				 const struct stp_snapshot *snapshot);
bool stp_schedule_should_run(const struct stp_schedule *sched, const struct stp_snapshot *snapshot);
int stp_schedule_load(struct stp_schedule *sched, const struct stp_snapshot *snapshot);
ktime_t stp_schedule_due(struct stp_schedule *sched, ktime_t not_before);
ktime_t stp_schedule_next_middle(const struct stp_schedule *sched);
int stp_schedule_run_cycle(struct stp_schedule *sched);
void stp_schedule_finish(struct stp_schedule *sched, bool blank);
void stp_schedule_stop(struct stp_schedule *sched);

/* steady.c: these show the state's last snapshot. */

struct stp_steady {
	const struct stp_config *config;
	struct stp_hw *hw;
	const struct stp_snapshot *snapshot;
	ktime_t sleep_at;	/* when the chips may sleep, or 0 while they may not */
	unsigned long *frame;
};

int stp_steady_init(struct stp_steady *steady, struct stp_hw *hw,
		    const struct stp_snapshot *snapshot);
s64 stp_steady_time_frame(struct stp_steady *steady, bool partial_on);
int stp_steady_power_up(struct stp_steady *steady, bool partial_on, bool resuming);
int stp_steady_show(struct stp_steady *steady, bool partial_on, bool measure);
void stp_steady_limit_old_frame(struct stp_steady *steady);
void stp_steady_show_retained(struct stp_steady *steady, unsigned int duty, bool final);
void stp_steady_stay_awake(struct stp_steady *steady);
ktime_t stp_steady_due(const struct stp_steady *steady);

/* health.c: the worker's lock is held. */

struct stp_health {
	struct device *dev;
	u32 errors;
	unsigned int backoff_ms;		/* 0 if the last update worked */
	ktime_t retry_at;
	ktime_t failing_since;
	struct ratelimit_state log_limit;	/* one bad chain must not silence another */
	struct work_struct recovery_work;

	/* For uevents */
	int frame_error;			/* set once updates have failed for long enough */
	int scan_error;
	int new_faults;				/* their number until it is sent, or else -1 */
	struct delayed_work uevent_work;	/* writes the rest */
	bool sent_error;
	unsigned long sent_at;			/* in jiffies */
};

int stp_health_init(struct stp_health *health, struct device *dev);
void stp_health_note_update(struct stp_health *health, int error);
void stp_health_note_scan(struct stp_health *health, int error, unsigned int nr_faults,
			  bool faults_changed);

/* scan.c */

struct stp_scan {
	const struct stp_config *config;
	struct stp_hw *hw;
	struct stp_state *state;
	struct stp_health *health;

	/* Settings, which the class layer writes at any time */
	unsigned int group_size;	/* how many LEDs may be lit at once */
	bool lit_only;			/* an LED that is off stays off, and is not tested */
	struct stp_interval interval;
	struct work_struct *report_work;	/* is queued when the results change */

	struct stp_request request;
	atomic_t nr_waiters;
	struct notifier_block pm_notifier;
	bool suspending;		/* tasks are being frozen, so no slice may begin */

	/* The scan in progress, which belongs to the thread */
	bool running;
	int ticket;			/* the requests that it answers */
	int error;
	unsigned int next_cell;
	ktime_t slice_began_at;
	ktime_t next_slice_at;
	unsigned long *group;		/* the outputs of this slice */
	unsigned long *tested, *failed;
	unsigned long *flashed;		/* the state's, as the scan began */
	u32 count;

	struct mutex lock;		/* the results, below */
	int status;			/* of the last scan, or -ENODATA before the first */
	const char *problem;		/* with an error, its cause in words */
	bool was_requested;
	unsigned long *faulty;		/* the cells that failed their last test */
	unsigned long *untested;
};

struct stp_scan *stp_scan_create(struct stp_hw *hw, struct stp_state *state,
				 struct stp_health *health);
int stp_scan_request(struct stp_scan *scan);
ktime_t stp_scan_due(struct stp_scan *scan);
void stp_scan_begin_slice(struct stp_scan *scan);
void stp_scan_pause(struct stp_scan *scan);
void stp_scan_end_slice(struct stp_scan *scan, int error);
void stp_scan_cancel(struct stp_scan *scan);

/* worker.c: these sleep, and take their own locks. */

/* Who may use the hardware. */
enum stp_phase {
	STP_STOPPED,	/* the holder of the power lock, before probe ends and in suspend */
	STP_POWERING,	/* the same, while the thread tries to turn the supplies on */
	STP_RUNNING,	/* the holder of the worker's lock */
	STP_SHUT_DOWN,	/* nobody */
};

struct stp_worker {
	struct stp_hw *hw;
	struct stp_state *state;
	struct stp_schedule *schedule;		/* NULL without levels or rows */
	struct stp_scan *scan;			/* NULL if the chain cannot detect faults */
	struct stp_thread thread;
	struct completion started;	/* the thread has tried to send the first frame */
	int start_error;
	bool halting;				/* the thread is to stop the chain */
	struct stp_request flush;
	struct stp_interval refresh;

	/*
	 * Held to stop or start the chain, and taken before the next lock. Supplies are
	 * switched without the next, because the regulator core takes the two in the
	 * other order: its own, and then ours to set a line that switches a regulator.
	 */
	struct mutex power_lock;
	struct mutex lock;			/* all below */
	struct lock_class_key lock_class;	/* one chain's pins may be another's lines */
	enum stp_phase phase;
	struct stp_steady steady;
	struct stp_health health;
	s64 update_ns;				/* the last static frame, with any wait for OE */
	struct stp_budget bus_budget;
	ktime_t not_before;			/* for the next update */
};

static inline bool stp_has_schedule(const struct stp_worker *worker)
{
	return IS_ENABLED(CONFIG_LEDS_STP_LEVELS) && worker->schedule;
}

static inline bool stp_can_scan(const struct stp_worker *worker)
{
	return IS_ENABLED(CONFIG_LEDS_STP_DETECT) && worker->scan;
}

int stp_worker_init(struct stp_worker *worker, struct stp_hw *hw, struct stp_state *state);
int stp_worker_start(struct stp_worker *worker);
int stp_worker_flush(struct stp_worker *worker);
void stp_worker_flush_in_panic(struct stp_worker *worker);
void stp_worker_set_interval(struct stp_worker *worker, struct stp_interval *interval,
			     unsigned int ms);
void stp_worker_stop(struct stp_worker *worker, unsigned int duty, bool final);
void stp_worker_resume(struct stp_worker *worker);

#endif
