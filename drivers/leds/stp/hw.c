// SPDX-License-Identifier: GPL-2.0
#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/pinctrl/consumer.h>
#include <linux/seq_file.h>

#include "bus.h"
#include "config.h"
#include "detect.h"
#include "hw.h"
#include "oe.h"
#include "power.h"

/* Nobody is left to try again later. */
#define STP_LAST_FRAME_TRIES	3
#define STP_TIMING_FRAMES	3

/**
 * struct stp_hw - the chips
 * @dev: the chain's device
 * @config: its description
 * @bus: CLK, SDI and LE
 * @oe: OE
 * @power: the supplies
 * @detect: SDO, or NULL
 * @scan_lacks: what the bus would need for scans, or NULL
 * @no_keep: why the boot loader's frame was not taken over, or NULL
 * @presentable: the latches hold a frame that somebody asked for, so OE may be on
 * @known: the latches hold @latched
 * @left_for_good: the last frame is out
 * @frames: how many were sent
 * @busy_ns: the time that the bus has spent on timed frames
 * @latched: the last frame
 */
struct stp_hw {
	struct device *dev;
	const struct stp_config *config;
	struct stp_bus *bus;
	struct stp_oe oe;
	struct stp_power power;
	struct stp_detect *detect;
	const char *scan_lacks;
	const char *no_keep;
	bool presentable;
	bool known;
	bool left_for_good;
	u32 frames;
	u64 busy_ns;
	unsigned long latched[];
};

bool stp_hw_is_latched(const struct stp_hw *hw, const unsigned long *frame)
{
	return hw->known && bitmap_equal(frame, hw->latched, hw->config->nr_outputs);
}

void stp_hw_invalidate(struct stp_hw *hw)
{
	hw->known = false;
}

/* Sends hw->latched. */
static int stp_hw_send(struct stp_hw *hw, ktime_t *latch_at)
{
	struct stp_timing timing = { .wanted = latch_at, .latch_at = latch_at ? *latch_at : 0 };
	int ret;

	hw->known = false;
	if (stp_detect_is_pending(hw->detect)) {
		ret = stp_detect_recover(hw->detect);
		if (ret)
			return ret;
	}

	/*
	 * If the PWM cannot be held, the chips might take it for a resume key.
	 * Only a frame that turns everything off is important enough to risk that.
	 */
	ret = stp_oe_hold(&hw->oe);
	if (ret && !bitmap_empty(hw->latched, hw->config->nr_outputs))
		return ret;

	ret = hw->bus->ops->send(hw->bus, hw->latched, &timing);
	stp_oe_release(&hw->oe);
	hw->frames++;
	if (ret)
		return ret;

	hw->known = true;
	hw->busy_ns += timing.sent_at - timing.started_at;
	if (latch_at)
		*latch_at = timing.latch_at;
	return 0;
}

static int stp_hw_update_latches(struct stp_hw *hw, const unsigned long *frame, unsigned int duty,
				 ktime_t *latch_at)
{
	int ret = 0;

	if (stp_hw_is_latched(hw, frame))
		return 0;

	/* Rubbish must not show at all, and the new frame not at the old, higher duty. */
	if (!hw->presentable)
		ret = stp_oe_force(&hw->oe, false);
	else if (duty < stp_oe_duty(&hw->oe))
		ret = stp_oe_settle_at(&hw->oe, duty);
	if (ret)
		return ret;

	bitmap_copy(hw->latched, frame, hw->config->nr_outputs);
	return stp_hw_send(hw, latch_at);
}

int stp_hw_commit(struct stp_hw *hw, const unsigned long *frame, unsigned int duty,
		  ktime_t *latch_at)
{
	int ret = stp_hw_update_latches(hw, frame, duty, latch_at);

	if (ret)
		return ret;

	hw->presentable = true;
	return stp_oe_set(&hw->oe, duty);
}

void stp_hw_dim(struct stp_hw *hw, unsigned int duty)
{
	if (hw->presentable)
		stp_oe_set(&hw->oe, duty);
}

ktime_t stp_hw_due(struct stp_hw *hw)
{
	return stp_oe_due(&hw->oe);
}

int stp_hw_tick(struct stp_hw *hw)
{
	return stp_oe_tick(&hw->oe);
}

void stp_hw_scan(struct stp_hw *hw, struct stp_scan *scan)
{
	hw->presentable = false;
	hw->known = false;
	stp_detect_scan(hw->detect, scan);
}

void stp_hw_commit_in_panic(struct stp_hw *hw, const unsigned long *frame)
{
	bool drive_oe = stp_oe_is_atomic(&hw->oe) && stp_power_logic_is_ready(&hw->power);

	if (!hw->bus->atomic)
		return;

	stp_oe_invalidate(&hw->oe);
	/* In the middle of a scan, clocks with OE low would load results. */
	if (drive_oe && stp_detect_is_pending(hw->detect))
		stp_oe_force(&hw->oe, false);

	hw->bus->ops->send_in_panic(hw->bus, frame);
	if (drive_oe)
		stp_oe_force(&hw->oe, true);
}

int stp_hw_power_up(struct stp_hw *hw, const unsigned long *frame, unsigned int duty)
{
	int ret;

	/* Without power, the chips and whatever drives OE may have lost their state. */
	hw->known = false;
	stp_oe_invalidate(&hw->oe);

	ret = stp_power_logic_on(&hw->power, !hw->presentable);
	if (!ret)
		ret = stp_hw_update_latches(hw, frame, duty, NULL);
	if (!ret)
		ret = stp_power_leds_on(&hw->power);
	if (ret)
		return ret;

	return stp_hw_commit(hw, frame, duty, NULL);
}

static void stp_hw_cut_power(struct stp_hw *hw, bool dark)
{
	hw->presentable = false;
	hw->known = false;
	if (stp_power_off(&hw->power, dark))
		stp_detect_power_lost(hw->detect);
}

static void stp_hw_power_down(struct stp_hw *hw)
{
	unsigned int tries = STP_LAST_FRAME_TRIES;
	bool dark = hw->known && bitmap_empty(hw->latched, hw->config->nr_outputs);
	int ret = 0;

	if (!stp_power_logic_is_ready(&hw->power)) {
		stp_oe_disable(&hw->oe);
		stp_hw_cut_power(hw, false);
		return;
	}

	/* OE may be tied low, or come to rest low, so the latches go dark too. */
	stp_oe_force(&hw->oe, false);
	bitmap_zero(hw->latched, hw->config->nr_outputs);
	while (!dark && tries--) {
		ret = stp_hw_send(hw, NULL);
		dark = !ret;
	}

	if (dark)
		stp_oe_disable(&hw->oe);
	else
		dev_err(hw->dev, "cannot clear the chain (%pe)\n", ERR_PTR(ret));
	stp_hw_cut_power(hw, dark);
}

void stp_hw_leave(struct stp_hw *hw, const unsigned long *frame, unsigned int duty, bool final)
{
	unsigned int tries = STP_LAST_FRAME_TRIES;
	int ret;

	hw->left_for_good = final;

	while (duty && !bitmap_empty(frame, hw->config->nr_outputs) && tries--) {
		if (stp_hw_is_powered(hw))
			ret = stp_hw_commit(hw, frame, duty, NULL);
		else
			ret = stp_hw_power_up(hw, frame, duty);

		/* Nobody is left to pay back a hold, so go straight to the duty. */
		if (!ret && stp_hw_due(hw) != KTIME_MAX) {
			stp_oe_invalidate(&hw->oe);
			ret = stp_oe_set(&hw->oe, duty);
		}
		if (!ret)
			return;
	}

	/* A GPIO line may be somebody's supply, which matters more than dark LEDs. */
	if (duty && hw->presentable &&
	    !bitmap_subset(frame, hw->config->led_outputs, hw->config->nr_outputs)) {
		dev_err(hw->dev, "cannot clear the LEDs, so they stay on along with the GPIO lines\n");
		return;
	}

	stp_hw_power_down(hw);
}

void stp_hw_abandon(struct stp_hw *hw)
{
	if (!hw->presentable)
		return;

	hw->bus->ops->abandon(hw->bus);
	stp_oe_abandon(&hw->oe);
	stp_power_abandon(&hw->power);
}

/* The regulators have to be given back at unbind, even under a retained LED. */
static void stp_hw_stop(void *data)
{
	struct stp_hw *hw = data;

	if (!hw->left_for_good)
		stp_hw_power_down(hw);
	else if (hw->presentable)
		stp_hw_cut_power(hw, false);
}

s64 stp_hw_time_frame(struct stp_hw *hw, const unsigned long *frame)
{
	u64 quickest_ns = S64_MAX, before_ns;
	unsigned int i;
	int ret;

	bitmap_copy(hw->latched, frame, hw->config->nr_outputs);
	for (i = 0; i < STP_TIMING_FRAMES; i++) {
		before_ns = hw->busy_ns;
		ret = stp_hw_send(hw, &(ktime_t) { 0 });
		if (ret)
			return ret;
		quickest_ns = min(quickest_ns, hw->busy_ns - before_ns);
	}
	return quickest_ns;
}

int stp_hw_fit_period(struct stp_hw *hw, unsigned int unit_ns)
{
	return stp_oe_fit_period(&hw->oe, unit_ns);
}

bool stp_hw_is_powered(const struct stp_hw *hw)
{
	return stp_power_is_ready(&hw->power);
}

u64 stp_hw_busy_ns(const struct stp_hw *hw)
{
	return hw->busy_ns;
}

bool stp_hw_can_scan(const struct stp_hw *hw)
{
	const struct stp_config *config = hw->config;

	return config->part->detect_ns && !hw->scan_lacks &&
	       (config->has_pwm || config->has_oe_gpio);
}

bool stp_hw_latches_on_time(const struct stp_hw *hw)
{
	return hw->bus->latches_on_time;
}

bool stp_hw_works_in_panic(const struct stp_hw *hw)
{
	return hw->bus->atomic;
}

void stp_hw_show(struct stp_hw *hw, struct seq_file *file)
{
	seq_printf(file, "frames: %u\n", hw->frames);
	seq_printf(file, "shift_ns: %llu\n", hw->busy_ns);
	if (stp_hw_can_scan(hw))
		stp_detect_show(hw->detect, file);
}

static void stp_hw_report_scans(struct stp_hw *hw)
{
	const struct stp_config *config = hw->config;
	bool has_oe = config->has_pwm || config->has_oe_gpio;
	const char *lacks = hw->scan_lacks;

	if (config->part->detect_ns && !stp_hw_can_scan(hw))
		dev_info(hw->dev, "no fault detection: it needs %s%s%s\n", lacks ?: "",
			 lacks && !has_oe ? "; and " : "", has_oe ? "" : "enable-gpios or pwms");
	else if (!hw->detect && (config->has_sdo_gpio || config->sdo_loopback))
		dev_info(hw->dev, "SDO goes unused: reading it needs %s\n", lacks);
}

void stp_hw_report(struct stp_hw *hw)
{
	stp_hw_report_scans(hw);
	if (hw->config->wants_keep && hw->no_keep)
		dev_info(hw->dev, "default-state \"keep\" has nothing to keep: %s\n", hw->no_keep);

	stp_oe_report(&hw->oe);
}

static const char *stp_hw_why_no_keep(struct stp_hw *hw)
{
	if (!hw->detect)
		return "SDO cannot be read";
	if (hw->config->shared_bus)
		return "other devices' traffic has run through the chain";
	if (!stp_power_logic_is_live(&hw->power) || !stp_power_leds_are_live(&hw->power))
		return "a supply was off";
	return NULL;
}

static int stp_hw_inspect(struct stp_hw *hw, struct stp_handover *handover)
{
	int trusted, ret;

	/* Finding the chips' mode takes OE, which the state "init" may be keeping from the PWM. */
	if (hw->config->has_pin_states && hw->config->has_pwm && hw->config->part->detect_ns) {
		ret = pinctrl_select_default_state(hw->dev);
		if (ret)
			return ret;
	}

	trusted = stp_detect_inspect(hw->detect, hw->latched);
	if (trusted < 0)
		return trusted;

	if (trusted)
		handover->lit = hw->latched;
	else if (!hw->no_keep)
		hw->no_keep = "the chain did not read back";

	/* Looking at the mode blanks the latches, and turns OE off. */
	hw->presentable = stp_oe_duty(&hw->oe);
	hw->scan_lacks = stp_detect_lacks(hw->detect);
	if (!hw->scan_lacks && hw->config->oe_behind_bus)
		hw->scan_lacks = "an OE that is not behind the chain's own bus";
	return 0;
}

int stp_hw_start(struct stp_hw *hw, struct stp_handover *handover)
{
	bool powered = stp_power_logic_is_live(&hw->power);
	int ret;

	hw->no_keep = stp_hw_why_no_keep(hw);
	ret = stp_oe_start(&hw->oe, hw->config->wants_keep && !hw->no_keep, powered);
	if (ret)
		return ret;

	/* Behind an inactive OE there may be nothing but power-up data. */
	*handover = (struct stp_handover) { .duty = stp_oe_duty(&hw->oe) };
	hw->presentable = handover->duty;
	if (!hw->presentable && !hw->no_keep)
		hw->no_keep = "OE was inactive";

	ret = hw->bus->ops->start(hw->bus);
	if (ret)
		return ret;
	if (!powered)
		stp_power_park(&hw->power);

	ret = devm_add_action_or_reset(hw->dev, stp_hw_stop, hw);
	if (ret)
		return ret;

	ret = stp_power_logic_on(&hw->power, !hw->presentable);
	if (!ret && hw->detect)
		ret = stp_hw_inspect(hw, handover);

	return ret ? dev_err_probe(hw->dev, ret, "cannot send the first frame\n") : 0;
}

struct stp_hw *stp_hw_create(struct device *dev, const struct stp_config *config,
			     struct stp_bus *bus)
{
	struct stp_hw *hw;
	int ret;

	hw = devm_kzalloc(dev, struct_size(hw, latched, BITS_TO_LONGS(config->nr_outputs)),
			  GFP_KERNEL);
	if (!hw)
		return ERR_PTR(-ENOMEM);

	hw->dev = dev;
	hw->config = config;
	hw->bus = bus;
	hw->scan_lacks = IS_ENABLED(CONFIG_LEDS_STP_DETECT) ? bus->stepper_lacks :
							      "CONFIG_LEDS_STP_DETECT";

	ret = stp_power_init(&hw->power, dev, config, bus, &hw->oe);
	if (!ret)
		ret = stp_oe_init(&hw->oe, dev, config);
	if (ret)
		return ERR_PTR(ret);

	hw->detect = stp_detect_create(dev, config, bus, &hw->oe);
	return IS_ERR(hw->detect) ? ERR_CAST(hw->detect) : hw;
}
