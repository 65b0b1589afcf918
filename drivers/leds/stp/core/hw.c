// SPDX-License-Identifier: GPL-2.0
/*
 * Sequences the supplies, the frames and OE, so that what the chips hold after
 * power-up or a scan is never visible, and no pin is high while VDD is off.
 */

#include <linux/panic_notifier.h>
#include <linux/pinctrl/consumer.h>
#include <linux/regulator/consumer.h>

#include "core.h"

/* The last frame before suspend or shutdown cannot be retried later. */
#define STP_LAST_FRAME_TRIES	3
/* Without full preemption, a task that is busy in the kernel delays several frames in a row. */
#define STP_TIMING_FRAMES	8

bool stp_hw_is_latched(const struct stp_hw *hw, const unsigned long *frame)
{
	return hw->cache_valid && bitmap_equal(frame, hw->cache, hw->config->nr_bits);
}

/* Whether every latch is known to be 0. */
bool stp_hw_is_cleared(const struct stp_hw *hw)
{
	return hw->cache_valid && bitmap_empty(hw->cache, hw->config->nr_bits);
}

/* Invalidates the frame cache. */
void stp_hw_invalidate(struct stp_hw *hw)
{
	hw->cache_valid = false;
}

/* On GPIOs a bit takes two writes, and a third if it differs from the last. */
static void stp_hw_account_frame(struct stp_hw *hw, const struct stp_timing *timing)
{
	unsigned int most_writes = 3 * hw->config->nr_bits;
	u64 ns = timing->sent_at - timing->started_at;

	hw->busy_ns += ns;
	if (timing->skipped)
		ns = div_u64(ns * most_writes, most_writes - timing->skipped);
	hw->frame_ns = min_t(u64, ns, U32_MAX);
}

static int stp_hw_send_cache(struct stp_hw *hw, struct stp_timing *timing)
{
	struct stp_timing untimed = { };
	int ret;

	hw->cache_valid = false;
	ret = stp_reads_sdo(hw) ? stp_detect_recover(hw->detect) : 0;
	if (ret)
		return ret;

	/*
	 * If the PWM cannot be held, the chips might take it for a resume key.
	 * Only a frame that turns everything off is important enough to risk that.
	 */
	if (stp_samples_pwm(hw->config)) {
		ret = stp_oe_hold(&hw->oe);
		if (ret && !bitmap_empty(hw->cache, hw->config->nr_bits))
			return ret;
	}

	ret = hw->bus->ops->send(hw->bus, hw->cache, timing ?: &untimed);
	if (stp_samples_pwm(hw->config))
		stp_pwm_release(hw->oe.pwm);
	hw->frames++;
	if (ret)
		return ret;

	hw->cache_valid = true;
	if (timing)
		stp_hw_account_frame(hw, timing);
	return 0;
}

/* Shifts a frame in during a pulse of OE, and latches it after that. LE has to be a GPIO. */
int stp_hw_commit_after_pulse(struct stp_hw *hw, const unsigned long *frame)
{
	struct stp_timing timing = { .measure = true, .more_frames = true, .no_latch = true };
	int ret;

	bitmap_copy(hw->cache, frame, hw->config->nr_bits);
	ret = stp_hw_send_cache(hw, &timing) ?: stp_oe_wait(&hw->oe) ?:
	      stp_latch_pulse(&hw->bus->gpio);
	hw->cache_valid = !ret;
	return ret;
}

static int stp_hw_latch(struct stp_hw *hw, const unsigned long *frame, unsigned int duty,
			struct stp_timing *timing)
{
	int ret = 0;

	if (stp_hw_is_latched(hw, frame))
		return 0;

	/* Unknown data must not show at all, and the new frame not at the old, higher duty. */
	if (!hw->may_light)
		ret = stp_oe_force(&hw->oe, false);
	else if (duty < hw->oe.duty)
		ret = stp_oe_set_sync(&hw->oe, duty);
	if (ret)
		return ret;

	bitmap_copy(hw->cache, frame, hw->config->nr_bits);
	return stp_hw_send_cache(hw, timing);
}

/*
 * Shows a frame at a duty. A frame that is already latched is not sent, and leaves @timing
 * unchanged. That has to ask for a measurement, or be NULL.
 */
int stp_hw_commit(struct stp_hw *hw, const unsigned long *frame, unsigned int duty,
		  struct stp_timing *timing)
{
	int ret = stp_hw_latch(hw, frame, duty, timing);

	if (ret)
		return ret;

	hw->may_light = true;
	return stp_oe_set(&hw->oe, duty);
}

/* Tests some outputs of one row, which leaves OE off and the latches unknown. */
int stp_hw_test(struct stp_hw *hw, const unsigned long *outputs, unsigned int row)
{
	hw->may_light = false;
	hw->cache_valid = false;
	return stp_reads_sdo(hw) ? stp_detect_test_outputs(hw->detect, outputs, &hw->rows, row) : 0;
}

/* Returns the frame time in ns, or an error. The frame may be seen, at @duty or less. */
s64 stp_hw_time_frame(struct stp_hw *hw, const unsigned long *frame, unsigned int duty)
{
	u32 shortest_ns = U32_MAX;
	unsigned int i;
	int ret = 0;

	hw->cache_valid = false;
	for (i = 0; !ret && i < STP_TIMING_FRAMES; i++) {
		struct stp_timing timing = { .measure = true, .more_frames = true };

		ret = stp_hw_latch(hw, frame, duty, &timing);
		shortest_ns = min(shortest_ns, hw->frame_ns);
		hw->cache_valid = false;
	}
	return ret ?: (s64)shortest_ns;
}

static int stp_supply_set(struct stp_hw *hw, struct stp_supply *supply, bool on)
{
	int ret;

	if (!supply->regulator || hw->pins_kept || supply->enabled == on)
		return 0;

	ret = on ? regulator_enable(supply->regulator) : regulator_disable(supply->regulator);
	if (!ret)
		supply->enabled = on;
	return ret;
}

/* Whether there is a voltage, whoever asked for it. */
static bool stp_supply_is_live(const struct stp_supply *supply)
{
	return !supply->regulator || regulator_is_enabled(supply->regulator) > 0;
}

static bool stp_hw_can_send(const struct stp_hw *hw)
{
	return (hw->vdd.enabled || !hw->vdd.regulator) && !hw->pins_asleep;
}

bool stp_hw_is_powered(const struct stp_hw *hw)
{
	return stp_hw_can_send(hw) && (hw->vled.enabled || !hw->vled.regulator);
}

/* Stops driving pins high, until VDD is switched on. */
static void stp_hw_park_pins(struct stp_hw *hw)
{
	hw->bus->ops->park(hw->bus);
	hw->oe_floats = stp_oe_try_float(&hw->oe);

	/* A PWM cannot let go of its pin, but the pin controller can take it away. */
	if (hw->config->has_sleep_state && !pinctrl_pm_select_sleep_state(hw->config->dev)) {
		hw->pins_asleep = true;
		hw->oe_floats = true;
	}
}

static int stp_hw_vdd_on(struct stp_hw *hw)
{
	int ret = 0;

	/* OE goes high ahead of VDD only if nothing else would hide the power-up data. */
	if (!hw->may_light && !hw->oe_floats && stp_supply_is_live(&hw->vled))
		ret = stp_oe_force(&hw->oe, false);
	if (!ret)
		ret = stp_supply_set(hw, &hw->vdd, true);
	if (ret)
		return ret;

	hw->oe_floats = false;
	if (!hw->may_light)
		ret = stp_oe_force(&hw->oe, false);
	if (!ret && hw->pins_asleep) {
		ret = pinctrl_pm_select_default_state(hw->config->dev);
		hw->pins_asleep = ret;
	}
	return ret;
}

/* Switches the supplies on around a first frame. They may be on even after an error. */
int stp_hw_power_up(struct stp_hw *hw, const unsigned long *frame, unsigned int duty,
		    bool resuming)
{
	int ret;

	/* Without power, the chips and the host's controllers may have lost their state. */
	hw->suspended |= resuming;
	hw->cache_valid = false;
	stp_oe_invalidate(&hw->oe);
	if (hw->suspended && hw->oe.pwm)
		stp_pwm_resume(hw->oe.pwm);

	ret = stp_hw_vdd_on(hw);
	if (!ret && hw->suspended && hw->bus->ops->resume)
		ret = hw->bus->ops->resume(hw->bus);
	if (ret)
		return ret;

	hw->suspended = false;
	return stp_hw_latch(hw, frame, duty, NULL) ?: stp_supply_set(hw, &hw->vled, true) ?:
	       stp_hw_commit(hw, frame, duty, NULL);
}

/* OE may be released ahead of VDD only if the latches are @dark. */
static void stp_hw_cut_power(struct stp_hw *hw, bool dark)
{
	/* No pin may be high without VDD, and only a pin controller can disconnect a PWM. */
	bool keep_vdd = hw->bus->cannot_park || (hw->oe.pwm && !hw->config->has_sleep_state);
	bool park_first = dark && hw->config->vdd_switches && !keep_vdd;

	hw->may_light = false;
	hw->cache_valid = false;

	stp_supply_set(hw, &hw->vled, false);
	if (park_first)
		stp_hw_park_pins(hw);
	if (!keep_vdd)
		stp_supply_set(hw, &hw->vdd, false);
	if (stp_supply_is_live(&hw->vdd))
		return;

	if (!park_first)
		stp_hw_park_pins(hw);
	if (stp_reads_sdo(hw))
		stp_detect_reset_mode(hw->detect);
}

static int stp_hw_clear_latches(struct stp_hw *hw)
{
	unsigned int tries = STP_LAST_FRAME_TRIES;
	int ret;

	if (stp_hw_is_cleared(hw))
		return 0;

	bitmap_zero(hw->cache, hw->config->nr_bits);
	do {
		ret = stp_hw_send_cache(hw, NULL);
	} while (ret && --tries);
	return ret;
}

/* Uses OE, the rows and the latches in turn, as any of them may be what has failed. */
void stp_hw_blank_panel(struct stp_hw *hw)
{
	bool has_oe = hw->config->has_pwm || hw->config->has_oe_gpio;

	if (!stp_has_rows(hw->config))
		return;

	hw->may_light = false;
	stp_oe_cancel_pulse(&hw->oe);
	if (stp_oe_force(&hw->oe, false) || !has_oe) {
		/* A decoder would pass through other rows on its way to the first. */
		if (!hw->config->rows_decoded)
			stp_rows_select(&hw->rows, STP_NO_ROW);
		if (stp_hw_clear_latches(hw))
			return;
	}
	stp_rows_select(&hw->rows, STP_NO_ROW);
}

static void stp_hw_power_down(struct stp_hw *hw)
{
	int ret;

	if (!stp_hw_can_send(hw)) {
		stp_oe_disable(&hw->oe);
		stp_hw_cut_power(hw, false);
		return;
	}

	/* OE may be tied low, or come to rest low, so the latches go dark too. */
	stp_oe_force(&hw->oe, false);
	ret = stp_hw_clear_latches(hw);
	if (ret)
		dev_err(hw->config->dev, "cannot clear the chain (%pe)\n", ERR_PTR(ret));
	else
		stp_oe_disable(&hw->oe);
	stp_hw_cut_power(hw, !ret);
}

/* Leaves a frame that needs no more attention, or switches off if it would be dark. */
void stp_hw_commit_last(struct stp_hw *hw, const unsigned long *frame, unsigned int duty,
			bool final)
{
	const struct stp_config *config = hw->config;
	unsigned int tries = STP_LAST_FRAME_TRIES;
	int ret;

	hw->sent_last_frame = final;
	while (duty && !bitmap_empty(frame, config->nr_bits) && tries--) {
		if (stp_hw_is_powered(hw))
			ret = stp_hw_commit(hw, frame, duty, NULL);
		else
			ret = stp_hw_power_up(hw, frame, duty, false);

		/* The thread will not compensate for a hold any more, so set the duty now. */
		if (!ret && stp_oe_due(&hw->oe) != KTIME_MAX) {
			stp_oe_invalidate(&hw->oe);
			ret = stp_oe_set(&hw->oe, duty);
		}
		if (!ret)
			return;
	}

	/* A GPIO line may be somebody's supply, which matters more than dark LEDs. */
	if (duty && hw->may_light && config->has_lines &&
	    !bitmap_subset(frame, config->fitted, config->nr_outputs)) {
		dev_err(hw->config->dev, "cannot clear the LEDs, so they stay on along with the GPIO lines\n");
		return;
	}

	stp_hw_power_down(hw);
}

/* A panic may have stopped a scan, in which some parts take a frame for their current gain. */
static bool stp_hw_latch_sets_gain(const struct stp_hw *hw)
{
	return hw->config->part->has_gain && stp_reads_sdo(hw) && stp_detect_is_pending(hw->detect);
}

/* Shows a frame with interrupts off, if the pins allow, whatever the thread was doing. */
void stp_hw_commit_in_panic(struct stp_hw *hw, const unsigned long *frame)
{
	bool drive_oe = stp_pin_is_atomic(&hw->oe.pin) && stp_hw_can_send(hw);

	if (!hw->bus->gpio.atomic || stp_has_rows(hw->config))
		return;
	if (hw->config->vdd_switches && !stp_hw_can_send(hw))
		return;

	stp_oe_invalidate(&hw->oe);
	/* In the middle of a scan, clocks with OE low would load results. */
	if (drive_oe && stp_reads_sdo(hw) && stp_detect_is_pending(hw->detect))
		stp_oe_force(&hw->oe, false);
	if (stp_hw_latch_sets_gain(hw))
		return;

	stp_gpio_send_in_panic(hw->bus, frame);
	if (drive_oe)
		stp_oe_force(&hw->oe, true);
}

static bool stp_hw_rows_stop_in_panic(struct stp_hw *hw)
{
	return hw->rows.pins && !hw->rows.can_sleep && !hw->config->rows_decoded;
}

/* A panel's rows have stopped for good, so it is blanked through every pin that does not sleep. */
static int stp_hw_panic(struct notifier_block *block, unsigned long event, void *message)
{
	struct stp_hw *hw = container_of(block, struct stp_hw, panic_notifier);

	hw->panicked = true;
	if (!stp_has_rows(hw->config) || !stp_hw_can_send(hw))
		return NOTIFY_DONE;

	stp_oe_off_in_panic(&hw->oe);
	if (stp_hw_rows_stop_in_panic(hw))
		stp_rows_select(&hw->rows, STP_NO_ROW);
	if (hw->bus->gpio.atomic && !stp_hw_latch_sets_gain(hw)) {
		bitmap_zero(hw->cache, hw->config->nr_bits);
		stp_gpio_send_in_panic(hw->bus, hw->cache);
	}
	return NOTIFY_DONE;
}

/*
 * Some SPI controllers unbind their devices as the system shuts down. A chain
 * that is left lit must keep its supplies then, and its pins, which might float.
 */
void stp_hw_keep_pins(struct stp_hw *hw)
{
	if (!hw->may_light)
		return;

	hw->pins_kept = true;
	if (hw->config->has_latch_gpio)
		devm_gpiod_unhinge(hw->config->dev, hw->bus->gpio.le.gpio);
	stp_oe_keep(&hw->oe);

	/* A second reference keeps the state selected when the driver core drops its own. */
	if (hw->config->has_pin_states && IS_ERR(pinctrl_get(hw->config->dev)))
		dev_dbg(hw->config->dev, "the pins will be released\n");
}

/* Logs what the wiring cannot do. It waits until probe can no longer be deferred. */
void stp_hw_report(struct stp_hw *hw)
{
	const struct stp_config *config = hw->config;
	bool has_oe = config->has_pwm || config->has_oe_gpio;
	const char *lacks = "CONFIG_LEDS_STP_DETECT";
	struct device *dev = config->dev;

	if (IS_ENABLED(CONFIG_LEDS_STP_DETECT))
		lacks = stp_detect_needs(config, hw->bus);
	if (config->part->detect_ns && !(hw->detect && hw->detect->can_scan))
		dev_info(dev, "no fault detection: it needs %s%s%s\n", lacks ?: "",
			 lacks && !has_oe ? "; and " : "", has_oe ? "" : "enable-gpios or pwms");
	else if (!hw->detect && (config->has_sdo_gpio || config->sdo_loopback))
		dev_info(dev, "SDO goes unused: reading it needs %s\n", lacks);

	if (config->wants_keep && hw->no_keep)
		dev_info(dev, "default-state \"keep\" has nothing to keep: %s\n",
			 hw->no_keep);

	if (stp_has_rows(hw->config) && !stp_hw_rows_stop_in_panic(hw) && !hw->bus->gpio.atomic &&
	    !stp_oe_is_atomic(&hw->oe))
		dev_info(dev, "a panic would leave a row lit, put OE on a GPIO that does not sleep\n");

	if (hw->oe.pwm)
		stp_pwm_report(hw->oe.pwm);
}

static int stp_hw_read_back(struct stp_hw *hw)
{
	int ret;

	/* Finding the chips' mode takes OE, which the state "init" may be keeping from the PWM. */
	if (hw->config->has_pin_states && stp_samples_pwm(hw->config)) {
		ret = pinctrl_select_default_state(hw->config->dev);
		if (ret)
			return ret;
	}

	ret = stp_detect_inspect(hw->detect);
	if (ret < 0)
		return ret;

	if (ret)
		hw->boot_lit = hw->detect->result;
	else if (!hw->no_keep)
		hw->no_keep = "the chain did not read back";

	/* Finding the mode clears the latches, and turns OE off. */
	hw->may_light = hw->oe.duty;
	return 0;
}

/* The regulators have to be given back at unbind, even under a retained LED. */
static void stp_hw_stop(void *data)
{
	struct stp_hw *hw = data;

	if (!hw->sent_last_frame)
		stp_hw_power_down(hw);
	else if (hw->may_light)
		stp_hw_cut_power(hw, false);

	atomic_notifier_chain_unregister(&panic_notifier_list, &hw->panic_notifier);
}

/* Takes the pins, switches VDD on, and finds out what the boot loader left. */
int stp_hw_start(struct stp_hw *hw)
{
	bool powered = stp_supply_is_live(&hw->vdd);
	int ret;

	if (!hw->detect)
		hw->no_keep = "SDO cannot be read";
	else if (hw->config->shared_bus)
		hw->no_keep = "other devices share the SPI bus";
	else if (!powered || !stp_supply_is_live(&hw->vled))
		hw->no_keep = "a supply was off";

	ret = stp_oe_start(&hw->oe, hw->config->wants_keep && !hw->no_keep, powered);
	if (ret)
		return ret;

	ret = stp_has_rows(hw->config) ? stp_rows_start(&hw->rows) : 0;
	if (ret)
		return ret;

	/* Behind an inactive OE there may be nothing but power-up data. */
	hw->boot_duty = hw->oe.duty;
	hw->may_light = hw->boot_duty;
	if (!hw->may_light && !hw->no_keep)
		hw->no_keep = "OE was inactive";

	ret = hw->bus->ops->start(hw->bus);
	if (ret)
		return ret;
	if (!powered)
		stp_hw_park_pins(hw);
	if (!powered && stp_reads_sdo(hw))
		stp_detect_reset_mode(hw->detect);

	hw->panic_notifier.notifier_call = stp_hw_panic;
	atomic_notifier_chain_register(&panic_notifier_list, &hw->panic_notifier);
	ret = devm_add_action_or_reset(hw->config->dev, stp_hw_stop, hw);
	if (ret)
		return ret;

	ret = stp_hw_vdd_on(hw);
	if (!ret && stp_reads_sdo(hw))
		ret = stp_hw_read_back(hw);

	return ret ? dev_err_probe(hw->config->dev, ret, "cannot send the first frame\n") : 0;
}

static int stp_supply_get(struct device *dev, struct stp_supply *supply, const char *name)
{
	struct regulator *regulator = regulator_get_optional(dev, name);

	if (PTR_ERR_OR_ZERO(regulator) == -ENODEV)
		return 0;
	if (IS_ERR(regulator))
		return dev_err_probe(dev, PTR_ERR(regulator), "%pfw: cannot get %s-supply\n",
				     dev_fwnode(dev), name);

	supply->regulator = regulator;
	return 0;
}

static void stp_hw_release(void *data)
{
	struct stp_hw *hw = data;

	if (hw->pins_kept)
		return;

	stp_supply_set(hw, &hw->vled, false);
	stp_supply_set(hw, &hw->vdd, false);
	regulator_put(hw->vled.regulator);
	regulator_put(hw->vdd.regulator);
}

/* Claims the bus, the supplies and OE, and changes no pin. */
int stp_hw_init(struct stp_hw *hw, const struct stp_config *config)
{
	int ret;

	hw->config = config;
	hw->cache = devm_bitmap_zalloc(config->dev, config->nr_bits, GFP_KERNEL);
	if (!hw->cache)
		return -ENOMEM;

	if (IS_ENABLED(CONFIG_SPI_MASTER) && config->on_spi)
		hw->bus = stp_spi_create(config);
	else
		hw->bus = stp_gpio_create(config);
	if (IS_ERR(hw->bus))
		return PTR_ERR(hw->bus);

	ret = devm_add_action_or_reset(config->dev, stp_hw_release, hw);
	if (ret)
		return ret;

	ret = stp_supply_get(config->dev, &hw->vdd, "vdd");
	if (ret)
		return ret;

	ret = stp_supply_get(config->dev, &hw->vled, "vled");
	if (ret)
		return ret;

	ret = stp_oe_init(&hw->oe, config);
	if (ret)
		return ret;

	ret = stp_has_rows(config) ? stp_rows_init(&hw->rows, config) : 0;
	if (ret)
		return ret;

	if (IS_ENABLED(CONFIG_LEDS_STP_DETECT))
		hw->detect = stp_detect_create(config, hw->bus, &hw->oe);
	return PTR_ERR_OR_ZERO(hw->detect);
}
