// SPDX-License-Identifier: GPL-2.0
/*
 * Outputs what one static frame cannot: partial levels, and the rows of a panel.
 *
 * plan.c makes a table of slots. This file turns each snapshot into a frame for every bit
 * plane and row, and stp_schedule_run_cycle() walks the table. The wiring decides how a
 * slot ends:
 *
 * - On a panel whose OE is a GPIO that does not sleep, a slot is a pulse of OE, which a
 *   timer interrupt ends. If the thread is late, the panel is dark meanwhile. Where the
 *   wiring allows it, the next frame is shifted in during the pulse.
 * - Everywhere else OE stays on, and a slot ends when the next frame is latched.
 *
 * Either way, a slot that lasted too long is shortened by as much in the next cycle. The
 * only other feedback is the frame time: if that changes for good, so does the plan.
 */

#include <linux/devm-helpers.h>

#include "core.h"

/* How late the thread may wake up without delaying the latch. */
#define STP_WAKE_MARGIN_NS	(60 * NSEC_PER_USEC)
/* Longer than most slots, so that the next frame is preloaded right after a latch. */
#define STP_EARLY_LEAD_NS	(2500 * NSEC_PER_USEC)
/* A slower bus distorts the levels, so the plan follows soon. A faster one does no harm. */
#define STP_SLOWER_HOLDOFF_MS	400
#define STP_FASTER_HOLDOFF_MS	3000
/* No panel is usable with longer frames, and sums of such times still fit into 31 bits. */
#define STP_MAX_FRAME_NS	(NSEC_PER_SEC / 10)
/* This lets a CPU stop its clock, but not its power, which takes hundreds of us to come back. */
#define STP_CPU_LATENCY_US	50

static unsigned long *stp_schedule_frame(const struct stp_schedule *sched, unsigned int plane,
					 unsigned int row)
{
	return sched->frames + (plane * sched->input.nr_rows + row) * sched->words;
}

/* Row switches on another shift register ignore OE, so they change only with the next latch. */
static bool stp_schedule_selects_at_latch(const struct stp_config *config)
{
	return config->row_bits && config->nr_bits != config->nr_outputs;
}

/* Records when the current slot has really ended. */
static void stp_schedule_end_slot(struct stp_schedule *sched, ktime_t at)
{
	/* The limit keeps a long stall from being compensated with a visible dip. */
	s32 limit_ns = sched->current_ns + stp_timer_spin_ns();

	if (sched->current_overrun_ns)
		*sched->current_overrun_ns = clamp_t(s64, at - sched->slot_ends_at, -limit_ns,
						     limit_ns);
	sched->current_overrun_ns = NULL;
}

/*
 * The estimate moves towards each frame's time by a 32nd at most. It settles on the median,
 * and so ignores the frames that an interrupt or another device has delayed.
 */
static void stp_schedule_sample_frame_time(struct stp_schedule *sched)
{
	u32 step_ns = sched->frame_ns / 32 + 1;

	sched->frame_ns = clamp(sched->hw->frame_ns ?: 1, sched->frame_ns - step_ns,
				min_t(u32, sched->frame_ns + step_ns, STP_MAX_FRAME_NS));
}

static int stp_schedule_wait_for_pulse(struct stp_schedule *sched)
{
	int ret = stp_oe_wait(&sched->hw->oe);

	stp_schedule_end_slot(sched, sched->hw->oe.off_at);
	return ret;
}

/* Sleeps until the last pass has had its full period, and begins the next. */
static int stp_schedule_begin_pass(struct stp_schedule *sched, s64 pass_ns)
{
	int ret = stp_schedule_wait_for_pulse(sched);

	stp_sleep_until(sched->pass_ends_at);
	/* A pass that starts late catches up by a 64th at most, which is invisible. */
	sched->pass_ends_at = max(sched->pass_ends_at, ktime_get() - (pass_ns >> 6)) + pass_ns;
	return ret;
}

/* Ends the current pulse, and latches @frame with @row selected. */
static int stp_schedule_prepare_pulse(struct stp_schedule *sched, const unsigned long *frame,
				      unsigned int row)
{
	struct stp_timing timing = { .measure = true, .more_frames = true };
	bool at_latch = stp_schedule_selects_at_latch(sched->config);
	struct stp_hw *hw = sched->hw;
	int ret;

	if (row == sched->row && sched->input.overlaps && hw->oe.pulsing &&
	    hw->oe.off_at - hw->oe.on_at > sched->input.serial_ns)
		return stp_hw_commit_after_pulse(hw, frame) ?: stp_schedule_wait_for_pulse(sched);

	ret = stp_schedule_wait_for_pulse(sched);
	if (ret || row == sched->row)
		return ret ?: stp_hw_commit(hw, frame, 0, &timing);

	/* A new row's frame is sent during the blanking time, in which the last row turns off. */
	if (at_latch)
		ret = stp_hw_commit(hw, frame, 0, &timing) ?: stp_rows_select(&hw->rows, row);
	else
		ret = stp_rows_select(&hw->rows, row) ?: stp_hw_commit(hw, frame, 0, &timing);
	sched->row = row;
	stp_sleep_until(hw->rows.changed_at + sched->config->blanking_ns);
	return ret;
}

/* Begins a slot that a timer ends after @ns. */
static int stp_schedule_pulse(struct stp_schedule *sched, const struct stp_slot *slot,
			      const unsigned long *frame, s32 ns)
{
	struct stp_oe *oe = &sched->hw->oe;
	int ret = 0;

	if (slot->starts_pass)
		ret = stp_schedule_begin_pass(sched, sched->plan.pass_ns[!slot->starts_cycle]);
	if (!ret)
		ret = stp_schedule_prepare_pulse(sched, frame, slot->row);
	if (ret)
		return ret;

	/* If the overrun exceeds the slot, skip the pulse and carry the remainder over. */
	if (ns <= 0) {
		sched->slot_ends_at = oe->off_at + ns;
		return 0;
	}

	ret = stp_oe_pulse(oe, ns);
	sched->slot_ends_at = oe->on_at + ns;
	return ret;
}

/* Begins a slot of @ns by latching its frame, which ends the current slot. */
static int stp_schedule_latch(struct stp_schedule *sched, const struct stp_slot *slot,
			      const unsigned long *frame, s32 ns)
{
	struct stp_timing timing = { .measure = true, .more_frames = true };
	ktime_t blanked_until = sched->hw->rows.changed_at + sched->config->blanking_ns;
	bool sends = !stp_hw_is_latched(sched->hw, frame);
	struct stp_hw *hw = sched->hw;
	s32 longest_ns;
	int ret;

	/* OE turns off after 9/8 of the longest row period, which is the first slot's. */
	if (sched->row_watchdog && sched->row_is_new) {
		longest_ns = sched->slots[0].length_ns + sched->input.row_change_ns;
		stp_sleep_until(sched->slot_ends_at - sched->input.row_change_ns);
		ret = stp_oe_pulse(&hw->oe, sched->input.row_change_ns + longest_ns +
					    longest_ns / 8);
		if (ret)
			return ret;
		blanked_until = hw->oe.on_at + sched->config->blanking_ns;
	}

	/* Only LE on a GPIO can wait for its time. Any other follows right after the frame. */
	if (sends && !sched->preloads)
		stp_sleep_until(max(sched->slot_ends_at - sched->lead_ns,
				    blanked_until - sched->input.wire_ns));

	timing.latch_at = sends ? max(sched->slot_ends_at, blanked_until) : sched->slot_ends_at;
	ret = stp_hw_commit(hw, frame, sched->row_watchdog ? 0 : sched->duty, &timing);
	if (ret)
		return ret;

	stp_schedule_end_slot(sched, timing.latch_at);
	sched->slot_ends_at = timing.latch_at + ns;
	sched->row_is_new = slot->row != sched->row;
	sched->row = slot->row;
	return stp_has_rows(sched->config) && sched->row_is_new ?
	       stp_rows_select(&hw->rows, slot->row) : 0;
}

/* Outputs the next slot, merged with those after it that have the same row and frame. */
static int stp_schedule_output_slot(struct stp_schedule *sched)
{
	const struct stp_slot *first = &sched->slots[sched->next], *slot = first;
	const unsigned long *frame = stp_schedule_frame(sched, first->plane, first->row);
	unsigned int index = sched->next;
	s32 length_ns = 0, overrun_ns = 0;
	int ret;

	do {
		length_ns += slot->length_ns;
		overrun_ns += sched->overrun_ns[index];
		sched->overrun_ns[index] = 0;
		index = index + 1 < sched->plan.nr_slots ? index + 1 : 0;
		slot = &sched->slots[index];
	} while (!slot->starts_pass && slot->row == first->row &&
		 bitmap_equal(frame, stp_schedule_frame(sched, slot->plane, slot->row),
			      sched->config->nr_bits));

	if (sched->input.pulsed)
		ret = stp_schedule_pulse(sched, first, frame, length_ns - overrun_ns);
	else
		ret = stp_schedule_latch(sched, first, frame, length_ns - overrun_ns);
	if (ret)
		return ret;

	sched->current_overrun_ns = &sched->overrun_ns[sched->next];
	sched->current_ns = length_ns;
	sched->next = index;
	return 0;
}

/* Without partial cells, every pass shows the whole picture. */
static bool stp_schedule_is_between_cycles(const struct stp_schedule *sched)
{
	const struct stp_slot *slot = &sched->slots[sched->next];

	return sched->has_partial ? slot->starts_cycle : slot->starts_pass;
}

static void stp_schedule_log_plan(const struct stp_schedule *sched)
{
	dev_info(sched->config->dev, "frame time %u us: %u brightness levels at %u Hz\n",
		 sched->input.frame_ns / (u32)NSEC_PER_USEC, sched->plan.nr_levels,
		 sched->plan.refresh_hz);
}

/* In the thread, a slow console would stretch a slot. */
static void stp_schedule_report_work(struct work_struct *work)
{
	stp_schedule_log_plan(container_of(work, struct stp_schedule, report_work));
}

static void stp_schedule_make_plan(struct stp_schedule *sched)
{
	unsigned int nr_slots = sched->plan.nr_slots;
	struct stp_plan plan;

	/* debugfs reads the plan without a lock, and must not see the planner's attempts. */
	stp_plan_make(&plan, &sched->input, sched->slots);
	sched->plan = plan;
	sched->outdated = true;
	if (sched->plan.nr_slots == nr_slots)
		return;

	sched->next = 0;
	sched->current_overrun_ns = NULL;
	memset(sched->overrun_ns, 0, sched->plan.nr_slots * sizeof(*sched->overrun_ns));
}

/* Takes every decision that depends on the frame time. */
static void stp_schedule_replan(struct stp_schedule *sched)
{
	const struct stp_config *config = sched->config;
	struct stp_plan_input *input = &sched->input;
	const struct stp_plan old = sched->plan;
	struct stp_hw *hw = sched->hw;

	/* The frame time may have changed with the CPU's clock, and then so has this. */
	input->wake_ns = stp_timer_calibrate();
	input->frame_ns = sched->frame_ns;
	input->wire_ns = hw->bus->wire_ns;
	/* With PREEMPT_RT this thread ends a pulse, so it has to be back from the bus by then. */
	input->serial_ns = IS_ENABLED(CONFIG_PREEMPT_RT) ? 2 * input->frame_ns :
							   stp_timer_spin_ns();
	if (input->pulsed && stp_schedule_selects_at_latch(config))
		input->row_change_ns = input->frame_ns + config->blanking_ns;
	else
		input->row_change_ns = max(input->frame_ns, config->blanking_ns) +
				       hw->rows.switch_ns;
	stp_schedule_make_plan(sched);
	sched->plan_valid_at = ktime_get();
	sched->stopped_at = sched->plan_valid_at;

	sched->lead_ns = input->frame_ns;
	if (sched->preloads)
		sched->lead_ns = STP_EARLY_LEAD_NS;
	else if (stp_pin_is_atomic(&hw->bus->gpio.le))
		sched->lead_ns += min_t(u32, STP_WAKE_MARGIN_NS, sched->slots->length_ns / 2);

	if (sched->plan.nr_slots && sched->plan.unit_ns != old.unit_ns && !sched->scales_levels &&
	    stp_oe_fit_period(&hw->oe, sched->plan.unit_ns) && !old.nr_levels)
		dev_warn(config->dev, "the PWM refuses a period that matches the bit planes, dim LEDs may flicker\n");
	if (old.nr_levels &&
	    (sched->plan.nr_levels != old.nr_levels || sched->plan.refresh_hz != old.refresh_hz))
		schedule_work(&sched->report_work);
}

/*
 * The hysteresis. Every plan has room for frames that take an eighth longer, and a second
 * eighth only makes the lowest level that much brighter.
 */
static void stp_schedule_check_frame_time(struct stp_schedule *sched)
{
	u32 planned_ns = sched->input.frame_ns;
	bool slower = sched->frame_ns > planned_ns + planned_ns / 4;
	unsigned int holdoff_ms = slower ? STP_SLOWER_HOLDOFF_MS : STP_FASTER_HOLDOFF_MS;
	ktime_t now = ktime_get();

	if (!slower && sched->frame_ns >= planned_ns - planned_ns / 8)
		sched->plan_valid_at = now;
	else if (now >= ktime_add_ms(sched->plan_valid_at, holdoff_ms))
		stp_schedule_replan(sched);
}

/*
 * Outputs one whole cycle. A cycle that an error has interrupted is completed first, so that
 * no row is shown more often than another. After an error, the schedule has to be stopped.
 */
int stp_schedule_run_cycle(struct stp_schedule *sched)
{
	unsigned int boundaries = stp_schedule_is_between_cycles(sched) ? 1 : 2;
	u32 frames;
	int ret;

	while (boundaries) {
		frames = sched->hw->frames;
		ret = stp_schedule_output_slot(sched);
		if (ret)
			return ret;

		/* The first frame follows an idle time or a scan, and so may be slow. */
		if (sched->hw->frames != frames && frames != sched->first_frame)
			stp_schedule_sample_frame_time(sched);
		boundaries -= stp_schedule_is_between_cycles(sched);
	}

	ret = sched->input.pulsed ? stp_schedule_wait_for_pulse(sched) : 0;
	stp_schedule_check_frame_time(sched);
	return ret;
}

/* Returns when to run the next cycle. Throttling extends a chain's MSB, or a panel's blanking. */
ktime_t stp_schedule_due(struct stp_schedule *sched, ktime_t not_before)
{
	if (sched->input.pulsed)
		return max(sched->pass_ends_at, not_before);

	sched->slot_ends_at = max(sched->slot_ends_at, not_before);
	return sched->slot_ends_at - sched->lead_ns;
}

/* Returns the middle of the next cycle, at which the blink phase is sampled. */
ktime_t stp_schedule_next_middle(const struct stp_schedule *sched)
{
	s64 cycle_ns = sched->plan.pass_ns[0] + (sched->has_partial ? sched->plan.pass_ns[1] : 0);

	return max(sched->slot_ends_at, ktime_get()) + (cycle_ns >> 1);
}

static bool stp_schedule_needs_modulation(const struct stp_schedule *sched,
					  const struct stp_snapshot *snapshot)
{
	const struct stp_config *config = sched->config;

	if (!snapshot->duty)
		return false;
	if (config->nr_rows)
		return !bitmap_empty(snapshot->cells.lit, config->nr_cells);
	if (config->soft_dimmer && snapshot->duty < config->dimmer_max)
		return bitmap_intersects(snapshot->cells.lit, config->fitted, config->nr_cells);
	return snapshot->has_partial;
}

/* Whether the schedule would show the snapshot better than a static frame. */
bool stp_schedule_should_run(const struct stp_schedule *sched, const struct stp_snapshot *snapshot)
{
	const struct stp_config *config = sched->config;

	/* A PWM can dim a static frame to less than the lowest level. */
	if (sched->scales_levels && !config->soft_dimmer && !config->nr_rows &&
	    snapshot->duty * sched->plan.max_level < config->dimmer_max)
		return false;
	return sched->plan.nr_slots && stp_schedule_needs_modulation(sched, snapshot);
}

/* A chain that is too slow for levels sends no frames that would show it has become faster. */
ktime_t stp_schedule_measure_due(const struct stp_schedule *sched,
				 const struct stp_snapshot *snapshot)
{
	if (sched->plan.nr_slots || !stp_schedule_needs_modulation(sched, snapshot))
		return KTIME_MAX;
	return ktime_add_ms(sched->plan_valid_at, STP_FASTER_HOLDOFF_MS);
}

/* Plans for a frame time that was measured while the schedule was stopped. */
void stp_schedule_set_frame_time(struct stp_schedule *sched, s64 frame_ns)
{
	sched->frame_ns = clamp_t(s64, frame_ns, 1, STP_MAX_FRAME_NS);
	stp_schedule_replan(sched);
}

/* Sets the lit cells in every plane, and then clears the planes in which partial cells are off. */
static void stp_schedule_fill_frames(struct stp_schedule *sched,
				     const struct stp_snapshot *snapshot)
{
	const struct stp_config *config = sched->config;
	const struct stp_cells *cells = &snapshot->cells;
	const struct stp_plan *plan = &sched->plan;
	unsigned int scale = sched->scales_levels ? snapshot->duty : config->dimmer_max;
	const unsigned long *dimmed = scale < config->dimmer_max ? cells->lit : cells->partial;
	unsigned int cell, bit, plane, level, full, stride = sched->input.nr_rows * sched->words;
	unsigned long off;

	for (cell = 0, bit = config->bits_before; cell < config->nr_cells; cell += 8, bit += 8) {
		if (cell && !(cell % config->nr_outputs))
			bit += sched->words * BITS_PER_LONG - config->nr_outputs;
		bitmap_set_value8(sched->frames, bitmap_get_value8(cells->lit, cell), bit);
	}
	for (cell = 0; cell < config->nr_rows; cell++)
		stp_rows_mark(config, stp_schedule_frame(sched, 0, cell), cell);
	for (plane = 1; plane < plan->nr_planes; plane++)
		memcpy(sched->frames + plane * stride, sched->frames, stride * sizeof(long));

	/* A PWM dims the GPIO lines too, but a soft dimmer leaves them alone. */
	for_each_and_bit(cell, dimmed, config->soft_dimmer ? config->fitted : dimmed,
			 config->nr_cells) {
		full = config->max_brightness[cell];
		level = test_bit(cell, cells->partial) ? cells->levels[cell] : full;
		off = stp_plan_planes(plan, level * scale, full * config->dimmer_max) ^
		      (BIT(plan->nr_planes) - 1);
		bit = cell / config->nr_outputs * sched->words * BITS_PER_LONG +
		      config->bits_before + cell % config->nr_outputs;
		for (; off; off &= off - 1)
			__clear_bit(bit, sched->frames + __ffs(off) * stride);
	}

	sched->has_partial = !bitmap_empty(dimmed, config->nr_cells);
	sched->duty = sched->scales_levels ? config->dimmer_max : snapshot->duty;
	sched->outdated = false;
}

/* The table is resumed where it stopped, so that every plane and row is still shown. */
static int stp_schedule_start(struct stp_schedule *sched)
{
	unsigned int row = sched->slots[sched->next].row;
	struct stp_hw *hw = sched->hw;
	int ret = 0;

	cpu_latency_qos_add_request(&sched->latency, STP_CPU_LATENCY_US);
	WRITE_ONCE(sched->running, true);
	sched->current_overrun_ns = NULL;
	sched->row = sched->input.pulsed ? STP_NO_ROW : row;
	sched->row_is_new = true;

	/* A PWM that was off takes a period to come on, which the first slot must not lose. */
	if (stp_has_rows(sched->config) ? !sched->input.pulsed : hw->oe.pwm && !hw->may_light) {
		ret = stp_hw_commit(hw, stp_schedule_frame(sched, STP_BLANK, row),
				    sched->row_watchdog ? 0 : sched->duty, NULL);
		if (hw->oe.pwm)
			stp_pwm_settle(hw->oe.pwm);
		if (!ret && stp_has_rows(sched->config))
			ret = stp_rows_select(&hw->rows, row);
	}
	sched->first_frame = hw->frames;
	sched->slot_ends_at = ktime_get();
	/* Idle time does not count towards the hold-off of a new plan. */
	sched->plan_valid_at += sched->slot_ends_at - sched->stopped_at;
	return ret;
}

/* Sets what the next cycle shows. After an error, the schedule has to be stopped. */
int stp_schedule_load(struct stp_schedule *sched, const struct stp_snapshot *snapshot)
{
	if (sched->input.pulsed && sched->input.duty != snapshot->duty) {
		sched->input.duty = snapshot->duty;
		stp_schedule_make_plan(sched);
	}

	stp_schedule_fill_frames(sched, snapshot);
	return sched->running ? 0 : stp_schedule_start(sched);
}

/* A plain chain is left with some plane latched. A panel is blanked, or one row would stay on. */
void stp_schedule_stop(struct stp_schedule *sched)
{
	WRITE_ONCE(sched->running, false);
	sched->stopped_at = ktime_get();
	/* The bus was left ready for another slot, and an ordinary frame returns it to idle. */
	stp_hw_invalidate(sched->hw);
	stp_hw_blank_panel(sched->hw);
	cpu_latency_qos_remove_request(&sched->latency);
}

/*
 * Stops between two cycles, after a plain chain's last slot has run to its end. A PWM on OE is
 * slow to turn off for a scan, so with @blank a dark frame ends that slot.
 */
void stp_schedule_finish(struct stp_schedule *sched, bool blank)
{
	static const struct stp_slot slot = { .plane = STP_BLANK };
	const unsigned long *dark = stp_schedule_frame(sched, STP_BLANK, 0);

	if (!stp_has_rows(sched->config)) {
		if (blank)
			stp_schedule_latch(sched, &slot, dark, 0);
		stp_sleep_until(sched->slot_ends_at - sched->input.frame_ns);
	}
	stp_schedule_stop(sched);
}

/* Logs what the first plan lacks. */
void stp_schedule_report(struct stp_schedule *sched)
{
	const struct stp_config *config = sched->config;

	if (sched->plan.degraded)
		stp_schedule_log_plan(sched);
	if (sched->scales_levels && sched->plan.max_level < config->dimmer_max)
		dev_info(config->dev, "during modulation, the dimmer has %u of its %u steps\n",
			 sched->plan.max_level, config->dimmer_max);
}

static void stp_schedule_read_wiring(struct stp_schedule *sched)
{
	const struct stp_config *config = sched->config;
	bool oe_is_timed = config->nr_rows && stp_pin_is_atomic(&sched->hw->oe.pin);
	struct stp_plan_input *input = &sched->input;

	/* If turning OE off would power other rows, it has to stay on between the slots. */
	sched->row_watchdog = oe_is_timed && stp_oe_switches_rows(config);
	input->pulsed = oe_is_timed && !sched->row_watchdog;
	if (!input->pulsed)
		sched->scales_levels = config->soft_dimmer || stp_samples_pwm(config) ||
				       (config->has_pwm && stp_oe_switches_rows(config));

	/* Between a frame and its latch, no other device may use the bus. */
	sched->preloads = stp_pin_is_atomic(&sched->hw->bus->gpio.le) && !config->shared_bus;
	/* Parts that detect faults could take an edge of OE during a frame for a key. */
	input->overlaps = sched->preloads && !config->part->detect_ns;

	input->nr_rows = config->nr_rows ?: 1;
	input->wants_levels = config->has_levels || sched->scales_levels;
	input->max_duty = config->dimmer_max;
	input->duty = config->dimmer_max;
}

/* Returns NULL if the chain needs no schedule, or has to do without. */
struct stp_schedule *stp_schedule_create(struct stp_hw *hw)
{
	const struct stp_config *config = hw->config;
	unsigned int row, nr_rows = config->nr_rows ?: 1;
	struct device *dev = config->dev;
	struct stp_schedule *sched;

	if (!config->has_levels && !config->nr_rows && !config->soft_dimmer)
		return NULL;
	if (hrtimer_resolution > NSEC_PER_USEC && config->nr_rows)
		return ERR_PTR(stp_dt_refuse(config, "rows need high-resolution timers"));
	if (hrtimer_resolution > NSEC_PER_USEC) {
		dev_info(dev, "no high-resolution timers, so LEDs are only on or off\n");
		return NULL;
	}

	sched = devm_kzalloc(dev, sizeof(*sched), GFP_KERNEL);
	if (!sched)
		return ERR_PTR(-ENOMEM);

	sched->config = config;
	sched->hw = hw;
	sched->words = BITS_TO_LONGS(config->nr_bits);
	sched->frames = devm_kcalloc(dev, (STP_BLANK + 1) * nr_rows * sched->words, sizeof(long),
				     GFP_KERNEL);
	sched->slots = devm_kcalloc(dev, STP_MAX_SLOTS(nr_rows), sizeof(*sched->slots), GFP_KERNEL);
	sched->overrun_ns = devm_kcalloc(dev, STP_MAX_SLOTS(nr_rows), sizeof(s32), GFP_KERNEL);
	if (!sched->frames || !sched->slots || !sched->overrun_ns ||
	    devm_work_autocancel(dev, &sched->report_work, stp_schedule_report_work))
		return ERR_PTR(-ENOMEM);

	stp_schedule_read_wiring(sched);
	for (row = 0; row < config->nr_rows; row++)
		stp_rows_mark(config, stp_schedule_frame(sched, STP_BLANK, row), row);
	return sched;
}
