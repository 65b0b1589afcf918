// SPDX-License-Identifier: GPL-2.0
/*
 * The chips as a whole. This file knows in which order supplies, frames and OE
 * have to move, so that nobody sees what the chips hold after power-up or a scan,
 * and no pin is high while VDD is off.
 */

#include <linux/panic_notifier.h>
#include <linux/pinctrl/consumer.h>
#include <linux/regulator/consumer.h>

#include "core.h"

/* Nobody is left to try again later. */
#define STP_LAST_FRAME_TRIES	3
#define STP_TIMING_FRAMES	3

bool stp_hw_is_latched(struct stp_chain *chain, const unsigned long *frame)
{
	struct stp_hw *hw = chain->hw;

	return hw->cache_valid && bitmap_equal(frame, hw->cache, chain->config.nr_bits);
}

/* Whether every latch is known to be 0. */
bool stp_hw_is_cleared(struct stp_chain *chain)
{
	return chain->hw->cache_valid && bitmap_empty(chain->hw->cache, chain->config.nr_bits);
}

/* Has the next frame sent even if it is the last one. */
void stp_hw_forget_frame(struct stp_chain *chain)
{
	chain->hw->cache_valid = false;
}

/* On GPIOs a bit takes two writes, and a third if it differs from the last. */
static void stp_hw_book_frame(struct stp_chain *chain, const struct stp_timing *timing)
{
	unsigned int most_writes = 3 * chain->config.nr_bits;
	u64 ns = timing->sent_at - timing->started_at;

	chain->hw->busy_ns += ns;
	if (timing->skipped)
		ns = div_u64(ns * most_writes, most_writes - timing->skipped);
	chain->hw->frame_ns = min_t(u64, ns, U32_MAX);
}

static int stp_hw_send_cache(struct stp_chain *chain, ktime_t *latch_at)
{
	struct stp_timing timing = { .wanted = latch_at, .latch_at = latch_at ? *latch_at : 0 };
	struct stp_hw *hw = chain->hw;
	int ret;

	hw->cache_valid = false;
	ret = stp_reads_sdo(chain) ? stp_detect_recover(chain) : 0;
	if (ret)
		return ret;

	/*
	 * If the PWM cannot be held, the chips might take it for a resume key.
	 * Only a frame that turns everything off is important enough to risk that.
	 */
	if (stp_samples_pwm(chain)) {
		ret = stp_oe_hold(chain);
		if (ret && !bitmap_empty(hw->cache, chain->config.nr_bits))
			return ret;
	}

	ret = chain->bus->send(chain, hw->cache, &timing);
	if (stp_samples_pwm(chain))
		stp_pwm_release(chain);
	hw->frames++;
	if (ret)
		return ret;

	hw->cache_valid = true;
	if (latch_at) {
		stp_hw_book_frame(chain, &timing);
		*latch_at = timing.latch_at;
	}
	return 0;
}

/*
 * The first half of a commit, for parts that do not detect, with LE on a GPIO and a bus alone.
 * Only a @typical frame is taken as a measure of the bus's speed.
 */
int stp_hw_shift(struct stp_chain *chain, const unsigned long *frame, bool typical)
{
	struct stp_timing timing = {
		.wanted = true, .no_latch = true, .latch_at = STP_LATCH_IN_TURN,
	};
	int ret;

	chain->hw->cache_valid = false;
	bitmap_copy(chain->hw->cache, frame, chain->config.nr_bits);
	ret = chain->bus->send(chain, frame, &timing);
	chain->hw->frames++;
	if (ret)
		return ret;

	if (typical)
		stp_hw_book_frame(chain, &timing);
	else
		chain->hw->busy_ns += timing.sent_at - timing.started_at;
	return 0;
}

int stp_hw_latch_shifted(struct stp_chain *chain)
{
	int ret = stp_latch_pulse(chain, stp_latch_set);

	chain->hw->cache_valid = !ret;
	return ret;
}

static int stp_hw_latch(struct stp_chain *chain, const unsigned long *frame, unsigned int duty,
			ktime_t *latch_at)
{
	int ret = 0;

	if (stp_hw_is_latched(chain, frame))
		return 0;

	/* Rubbish must not show at all, and the new frame not at the old, higher duty. */
	if (!chain->hw->may_light)
		ret = stp_oe_force(chain, false);
	else if (duty < chain->oe->duty)
		ret = stp_oe_set_sync(chain, duty);
	if (ret)
		return ret;

	bitmap_copy(chain->hw->cache, frame, chain->config.nr_bits);
	return stp_hw_send_cache(chain, latch_at);
}

/*
 * Shows a frame at a duty, unless it shows already. If the bus can wait, it latches at
 * @latch_at, which is then set to when it did. For NULL, the frame is not even timed.
 */
int stp_hw_commit(struct stp_chain *chain, const unsigned long *frame, unsigned int duty,
		  ktime_t *latch_at)
{
	int ret = stp_hw_latch(chain, frame, duty, latch_at);

	if (ret)
		return ret;

	chain->hw->may_light = true;
	return stp_oe_set(chain, duty);
}

/* Runs a slice, which leaves OE off and the latches unknown. Returns whether it was the last. */
bool stp_hw_scan(struct stp_chain *chain, struct stp_scan *scan, const struct stp_slice *slice)
{
	chain->hw->may_light = false;
	chain->hw->cache_valid = false;
	return !stp_reads_sdo(chain) || stp_detect_scan(chain, scan, slice);
}

/* Returns the time in ns, or an error. The frame may be seen. */
s64 stp_hw_time_frame(struct stp_chain *chain, const unsigned long *frame)
{
	struct stp_hw *hw = chain->hw;
	u32 quickest_ns = U32_MAX;
	unsigned int i;
	int ret;

	bitmap_copy(hw->cache, frame, chain->config.nr_bits);
	for (i = 0; i < STP_TIMING_FRAMES; i++) {
		ret = stp_hw_send_cache(chain, &(ktime_t) { 0 });
		if (ret)
			return ret;
		quickest_ns = min(quickest_ns, hw->frame_ns);
	}
	return quickest_ns;
}

static int stp_supply_set(struct stp_chain *chain, struct stp_supply *supply, bool on)
{
	int ret;

	if (!supply->regulator || chain->hw->pins_kept || supply->enabled == on)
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

bool stp_hw_is_powered(struct stp_chain *chain)
{
	struct stp_hw *hw = chain->hw;

	return stp_hw_can_send(hw) && (hw->vled.enabled || !hw->vled.regulator);
}

/* Stops driving pins high, until VDD is switched on. */
static void stp_hw_park_pins(struct stp_chain *chain)
{
	struct stp_hw *hw = chain->hw;

	if (chain->bus->park)
		chain->bus->park(chain);

	hw->oe_floats = stp_oe_try_float(chain);

	/* A PWM cannot let go of its pin, but the pin controller can take it away. */
	if (chain->config.has_sleep_state && !pinctrl_pm_select_sleep_state(chain->dev)) {
		hw->pins_asleep = true;
		hw->oe_floats = true;
	}
}

static int stp_hw_vdd_on(struct stp_chain *chain)
{
	struct stp_hw *hw = chain->hw;
	int ret = 0;

	/* OE goes high ahead of VDD only if nothing else would hide the power-up data. */
	if (!hw->may_light && !hw->oe_floats && stp_supply_is_live(&hw->vled))
		ret = stp_oe_force(chain, false);
	if (!ret)
		ret = stp_supply_set(chain, &hw->vdd, true);
	if (ret)
		return ret;

	hw->oe_floats = false;
	if (!hw->may_light)
		ret = stp_oe_force(chain, false);
	if (!ret && hw->pins_asleep) {
		ret = pinctrl_pm_select_default_state(chain->dev);
		hw->pins_asleep = ret;
	}
	return ret;
}

/* Switches the supplies on around a first frame. They may be on even after an error. */
int stp_hw_power_up(struct stp_chain *chain, const unsigned long *frame, unsigned int duty,
		    bool resuming)
{
	struct stp_hw *hw = chain->hw;
	int ret;

	/* Without power, the chips and the host's controllers may have lost their state. */
	hw->suspended |= resuming;
	hw->cache_valid = false;
	stp_oe_forget(chain);
	if (hw->suspended && stp_has_pwm(chain))
		stp_pwm_resume(chain);

	ret = stp_hw_vdd_on(chain);
	if (!ret && hw->suspended && chain->bus->resume)
		ret = chain->bus->resume(chain);
	if (ret)
		return ret;

	hw->suspended = false;
	return stp_hw_latch(chain, frame, duty, NULL) ?: stp_supply_set(chain, &hw->vled, true) ?:
	       stp_hw_commit(chain, frame, duty, NULL);
}

/* OE may be let go of ahead of VDD only if the latches are @dark. */
static void stp_hw_cut_power(struct stp_chain *chain, bool dark)
{
	bool park_first = dark && chain->config.vdd_switches;
	struct stp_hw *hw = chain->hw;

	hw->may_light = false;
	hw->cache_valid = false;

	stp_supply_set(chain, &hw->vled, false);
	if (park_first)
		stp_hw_park_pins(chain);
	stp_supply_set(chain, &hw->vdd, false);
	if (stp_supply_is_live(&hw->vdd))
		return;

	if (!park_first)
		stp_hw_park_pins(chain);
	if (stp_reads_sdo(chain))
		stp_detect_reset_mode(chain);
}

static int stp_hw_clear_latches(struct stp_chain *chain)
{
	unsigned int tries = STP_LAST_FRAME_TRIES;
	struct stp_hw *hw = chain->hw;
	int ret;

	if (stp_hw_is_cleared(chain))
		return 0;

	bitmap_zero(hw->cache, chain->config.nr_bits);
	do {
		ret = stp_hw_send_cache(chain, NULL);
	} while (ret && --tries);
	return ret;
}

/* This uses every means that there is, as the bus may be what has failed. */
void stp_hw_darken_panel(struct stp_chain *chain)
{
	bool has_oe = chain->config.has_pwm || chain->config.has_oe_gpio;

	if (!stp_has_rows(chain))
		return;

	chain->hw->may_light = false;
	stp_oe_cut_pulse(chain);
	if (stp_oe_force(chain, false) || !has_oe) {
		/* A decoder would pass through other rows on its way to the first. */
		if (!chain->config.rows_decoded)
			stp_rows_power(chain, STP_NO_ROW);
		if (stp_hw_clear_latches(chain))
			return;
	}
	stp_rows_power(chain, STP_NO_ROW);
}

static void stp_hw_power_down(struct stp_chain *chain)
{
	int ret;

	if (!stp_hw_can_send(chain->hw)) {
		stp_oe_disable(chain);
		stp_hw_cut_power(chain, false);
		return;
	}

	/* OE may be tied low, or come to rest low, so the latches go dark too. */
	stp_oe_force(chain, false);
	ret = stp_hw_clear_latches(chain);
	if (ret)
		dev_err(chain->dev, "cannot clear the chain (%pe)\n", ERR_PTR(ret));
	else
		stp_oe_disable(chain);
	stp_hw_cut_power(chain, !ret);
}

/* Leaves a frame that needs no more attention, or switches off if it would be dark. */
void stp_hw_commit_last(struct stp_chain *chain, const unsigned long *frame, unsigned int duty,
			bool final)
{
	const struct stp_config *config = &chain->config;
	unsigned int tries = STP_LAST_FRAME_TRIES;
	int ret;

	chain->hw->sent_last_frame = final;
	while (duty && !bitmap_empty(frame, config->nr_bits) && tries--) {
		if (stp_hw_is_powered(chain))
			ret = stp_hw_commit(chain, frame, duty, NULL);
		else
			ret = stp_hw_power_up(chain, frame, duty, false);

		/* Nobody is left to pay back a hold, so go straight to the duty. */
		if (!ret && stp_oe_due(chain) != KTIME_MAX) {
			stp_oe_forget(chain);
			ret = stp_oe_set(chain, duty);
		}
		if (!ret)
			return;
	}

	/* A GPIO line may be somebody's supply, which matters more than dark LEDs. */
	if (duty && chain->hw->may_light && config->has_lines &&
	    !bitmap_subset(frame, config->fitted, config->nr_outputs)) {
		dev_err(chain->dev, "cannot clear the LEDs, so they stay on along with the GPIO lines\n");
		return;
	}

	stp_hw_power_down(chain);
}

/* Shows a frame with interrupts off, if the pins allow, whatever the thread was doing. */
void stp_hw_commit_in_panic(struct stp_chain *chain, const unsigned long *frame)
{
	bool drive_oe = stp_pin_is_atomic(&chain->oe->pin) && stp_hw_can_send(chain->hw);

	if (!chain->gpio->atomic || stp_has_rows(chain))
		return;
	if (chain->config.vdd_switches && !stp_hw_can_send(chain->hw))
		return;

	stp_oe_forget(chain);
	/* In the middle of a scan, clocks with OE low would load results. */
	if (drive_oe && stp_reads_sdo(chain) && stp_detect_is_pending(chain))
		stp_oe_force(chain, false);

	stp_gpio_send_in_panic(chain, frame);
	if (drive_oe)
		stp_oe_force(chain, true);
}

static bool stp_hw_rows_stop_in_panic(struct stp_chain *chain)
{
	return chain->rows->pins && !chain->rows->can_sleep && !chain->config.rows_decoded;
}

/* A panel's rows have stopped for good, so it goes dark by every pin that does not sleep. */
static int stp_hw_panic(struct notifier_block *block, unsigned long event, void *message)
{
	struct stp_chain *chain = container_of(block, struct stp_hw, panic_notifier)->chain;

	chain->hw->panicked = true;
	if (!stp_has_rows(chain) || !stp_has_modulator(chain) || !stp_hw_can_send(chain->hw))
		return NOTIFY_DONE;

	stp_oe_off_in_panic(chain);
	if (stp_hw_rows_stop_in_panic(chain))
		stp_rows_power(chain, STP_NO_ROW);
	if (chain->gpio->atomic) {
		bitmap_zero(chain->hw->cache, chain->config.nr_bits);
		stp_gpio_send_in_panic(chain, chain->hw->cache);
	}
	return NOTIFY_DONE;
}

/*
 * Some SPI controllers unbind their devices as the system shuts down. A chain
 * that is left lit must keep its supplies then, and its pins, which might float.
 */
void stp_hw_keep_pins(struct stp_chain *chain)
{
	if (!chain->hw->may_light)
		return;

	chain->hw->pins_kept = true;
	if (chain->config.has_latch_gpio)
		devm_gpiod_unhinge(chain->dev, chain->gpio->le.gpio);
	stp_oe_keep(chain);

	/* A second reference keeps the state selected when the driver core drops its own. */
	if (chain->config.has_pin_states && IS_ERR(pinctrl_get(chain->dev)))
		dev_dbg(chain->dev, "the pins will be released\n");
}

/* Logs what the wiring cannot do. It waits until probe can no longer be deferred. */
void stp_hw_report(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	bool has_oe = config->has_pwm || config->has_oe_gpio;
	const char *lacks = IS_ENABLED(CONFIG_LEDS_STP_DETECT) ? stp_detect_needs(chain) :
								 "CONFIG_LEDS_STP_DETECT";
	struct device *dev = chain->dev;

	if (config->part->detect_ns && !stp_can_scan(chain))
		dev_info(dev, "no fault detection: it needs %s%s%s\n", lacks ?: "",
			 lacks && !has_oe ? "; and " : "", has_oe ? "" : "enable-gpios or pwms");
	else if (!chain->detect && (config->has_sdo_gpio || config->sdo_loopback))
		dev_info(dev, "SDO goes unused: reading it needs %s\n", lacks);

	if (config->wants_keep && chain->hw->no_keep)
		dev_info(dev, "default-state \"keep\" has nothing to keep: %s\n",
			 chain->hw->no_keep);

	if (stp_has_rows(chain) && !stp_hw_rows_stop_in_panic(chain) && !chain->gpio->atomic &&
	    !stp_oe_is_atomic(chain))
		dev_info(dev, "a panic would leave a row lit, as no pin can darken it without sleeping\n");

	if (stp_has_pwm(chain))
		stp_pwm_report(chain);
}

static int stp_hw_read_back(struct stp_chain *chain)
{
	struct stp_hw *hw = chain->hw;
	unsigned long *content;
	int ret;

	/* Finding the chips' mode takes OE, which the state "init" may be keeping from the PWM. */
	if (chain->config.has_pin_states && stp_samples_pwm(chain)) {
		ret = pinctrl_select_default_state(chain->dev);
		if (ret)
			return ret;
	}

	content = devm_bitmap_zalloc(chain->dev, chain->config.nr_cells, GFP_KERNEL);
	ret = content ? stp_detect_inspect(chain, content) : -ENOMEM;
	if (ret < 0)
		return ret;

	if (ret)
		hw->boot_lit = content;
	else if (!hw->no_keep)
		hw->no_keep = "the chain did not read back";

	/* Looking at the mode blanks the latches, and turns OE off. */
	hw->may_light = chain->oe->duty;
	return 0;
}

/* The regulators have to be given back at unbind, even under a retained LED. */
static void stp_hw_stop(void *data)
{
	struct stp_chain *chain = data;

	if (!chain->hw->sent_last_frame)
		stp_hw_power_down(chain);
	else if (chain->hw->may_light)
		stp_hw_cut_power(chain, false);

	atomic_notifier_chain_unregister(&panic_notifier_list, &chain->hw->panic_notifier);
}

/* Takes the pins, switches VDD on, and finds out what the boot loader left. */
int stp_hw_start(struct stp_chain *chain)
{
	struct stp_hw *hw = chain->hw;
	bool powered = stp_supply_is_live(&hw->vdd);
	int ret;

	if (!chain->detect)
		hw->no_keep = "SDO cannot be read";
	else if (chain->config.shared_bus)
		hw->no_keep = "other devices' traffic has run through the chain";
	else if (!powered || !stp_supply_is_live(&hw->vled))
		hw->no_keep = "a supply was off";

	ret = stp_oe_start(chain, chain->config.wants_keep && !hw->no_keep, powered);
	if (!ret && stp_has_rows(chain))
		ret = stp_rows_start(chain);
	if (ret)
		return ret;

	/* Behind an inactive OE there may be nothing but power-up data. */
	hw->boot_duty = chain->oe->duty;
	hw->may_light = hw->boot_duty;
	if (!hw->may_light && !hw->no_keep)
		hw->no_keep = "OE was inactive";

	ret = chain->bus->start(chain);
	if (ret)
		return ret;
	if (!powered)
		stp_hw_park_pins(chain);

	hw->panic_notifier.notifier_call = stp_hw_panic;
	atomic_notifier_chain_register(&panic_notifier_list, &hw->panic_notifier);
	ret = devm_add_action_or_reset(chain->dev, stp_hw_stop, chain);
	if (ret)
		return ret;

	ret = stp_hw_vdd_on(chain);
	if (!ret && stp_reads_sdo(chain))
		ret = stp_hw_read_back(chain);

	return ret ? dev_err_probe(chain->dev, ret, "cannot send the first frame\n") : 0;
}

static int stp_supply_get(struct stp_chain *chain, struct stp_supply *supply, const char *name)
{
	struct regulator *regulator = regulator_get_optional(chain->dev, name);

	if (PTR_ERR_OR_ZERO(regulator) == -ENODEV)
		return 0;
	if (IS_ERR(regulator))
		return dev_err_probe(chain->dev, PTR_ERR(regulator), "%pfw: cannot get %s-supply\n",
				     dev_fwnode(chain->dev), name);

	supply->regulator = regulator;
	return 0;
}

static void stp_hw_release(void *data)
{
	struct stp_chain *chain = data;
	struct stp_hw *hw = chain->hw;

	if (chain->hw->pins_kept)
		return;

	stp_supply_set(chain, &hw->vled, false);
	stp_supply_set(chain, &hw->vdd, false);
	regulator_put(hw->vled.regulator);
	regulator_put(hw->vdd.regulator);
}

/* Claims the bus, the supplies and OE, and moves no pin. */
int stp_hw_init(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	struct stp_hw *hw;
	int ret;

	if (IS_ENABLED(CONFIG_SPI_MASTER) && config->on_spi)
		ret = stp_spi_init(chain);
	else
		ret = stp_gpio_init(chain, NULL);
	if (ret)
		return ret;

	hw = devm_kzalloc(chain->dev, struct_size(hw, cache, BITS_TO_LONGS(config->nr_bits)),
			  GFP_KERNEL);
	if (!hw)
		return -ENOMEM;

	chain->hw = hw;
	hw->chain = chain;

	ret = devm_add_action_or_reset(chain->dev, stp_hw_release, chain) ?:
	      stp_supply_get(chain, &hw->vdd, "vdd") ?: stp_supply_get(chain, &hw->vled, "vled") ?:
	      stp_oe_init(chain);
	if (!ret && stp_has_rows(chain))
		ret = stp_rows_init(chain);
	if (!ret && IS_ENABLED(CONFIG_LEDS_STP_DETECT))
		ret = stp_detect_init(chain);
	return ret;
}
