// SPDX-License-Identifier: GPL-2.0
/* OE, which gates all outputs at once. What only a PWM needs is in oe-pwm.c. */

#include <linux/delay.h>
#include <linux/pinctrl/pinconf-generic.h>

#include "io.h"

/* A PWM may take a period to follow. An atomic pin does not sleep here, unless it floated. */
int stp_oe_set(struct stp_chain *chain, unsigned int duty)
{
	struct stp_oe *oe = chain->oe;
	int ret;

	if (oe->applied && oe->duty == duty)
		return 0;

	if (stp_has_pwm(chain)) {
		ret = stp_pwm_set(chain, duty);
	} else {
		ret = oe->floating ? gpiod_direction_output(oe->pin.gpio, !!duty) :
				     stp_pin_set(&oe->pin, duty);
		if (!ret)
			oe->floating = false;
		ndelay(chain->config.part->oe_pulse_ns);
	}

	oe->duty = duty;
	oe->enabled = true;
	oe->applied = !ret;
	return ret;
}

/* Returns only once the pin has the new duty. */
int stp_oe_set_sync(struct stp_chain *chain, unsigned int duty)
{
	int ret = stp_oe_set(chain, duty);

	if (!ret && stp_has_pwm(chain))
		stp_pwm_settle(chain);
	return ret;
}

static void stp_oe_end_pulse(struct stp_oe *oe)
{
	oe->off_at = ktime_get();
	oe->pulse_error = stp_pin_set(&oe->pin, false);
	ndelay(oe->chain->config.part->oe_pulse_ns);
}

static enum hrtimer_restart stp_oe_timer(struct hrtimer *timer)
{
	struct stp_oe *oe = container_of(timer, struct stp_oe, timer);

	stp_oe_end_pulse(oe);
	complete(&oe->ended);
	return HRTIMER_NORESTART;
}

static int stp_oe_begin_pulse(struct stp_oe *oe, u32 ns)
{
	int ret;

	oe->on_at = ktime_get();
	ret = stp_pin_set(&oe->pin, true);
	oe->off_at = oe->on_at + ns;
	oe->pulsing = ns > STP_LONGEST_SPIN_NS;
	if (oe->pulsing)
		return ret;

	ndelay(oe->chain->config.part->oe_pulse_ns);
	while (ktime_get() < oe->off_at)
		cpu_relax();
	stp_oe_end_pulse(oe);
	return ret;
}

/*
 * Lights what is latched for @ns, on an atomic pin whose duty is 0. The light ends even
 * if the caller does not run again. A pulse that is still on goes on for that long instead.
 */
int stp_oe_pulse(struct stp_chain *chain, u32 ns)
{
	struct stp_oe *oe = chain->oe;
	int ret;

	/* With PREEMPT_RT no interrupt may move a GPIO, so there stp_oe_wait() ends the pulse. */
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		return stp_oe_begin_pulse(oe, ns);

	if (oe->pulsing) {
		hrtimer_cancel(&oe->timer);
		reinit_completion(&oe->ended);
	}

	guard(irqsave)();
	ret = stp_oe_begin_pulse(oe, ns);
	if (oe->pulsing)
		hrtimer_start(&oe->timer, oe->off_at, HRTIMER_MODE_ABS_PINNED);
	return ret;
}

/* Returns once the last pulse has ended, if there was any. */
int stp_oe_wait(struct stp_chain *chain)
{
	struct stp_oe *oe = chain->oe;

	if (oe->pulsing && IS_ENABLED(CONFIG_PREEMPT_RT)) {
		stp_sleep_until(oe->off_at);
		stp_oe_end_pulse(oe);
	} else if (oe->pulsing) {
		/* An idle wait does not count towards the load average. */
		wait_for_completion_state(&oe->ended, TASK_IDLE);
	}

	oe->pulsing = false;
	return oe->pulse_error;
}

/* Leaves the pin as it is, for the next duty to set. */
void stp_oe_cut_pulse(struct stp_chain *chain)
{
	struct stp_oe *oe = chain->oe;

	hrtimer_cancel(&oe->timer);
	reinit_completion(&oe->ended);
	ndelay(chain->config.part->oe_pulse_ns);
	oe->applied &= !oe->pulsing && !oe->pulse_error;
	oe->pulsing = false;
	oe->pulse_error = 0;
}

/* Has the next duty set even if it is the last one, as the pin may no longer show that. */
void stp_oe_forget(struct stp_chain *chain)
{
	chain->oe->applied = false;
}

/* Makes it safe to clock a chain that samples its PWM, until stp_pwm_release(). */
int stp_oe_hold(struct stp_chain *chain)
{
	int ret;

	if (!stp_samples_pwm(chain))
		return 0;

	ret = stp_oe_set(chain, chain->oe->duty) ?: stp_pwm_hold(chain);
	chain->oe->applied = !ret;
	return ret;
}

/* Goes on with paying back a hold. */
int stp_oe_continue(struct stp_chain *chain)
{
	int ret = stp_has_pwm(chain) ? stp_pwm_continue(chain) : 0;

	chain->oe->applied &= !ret;
	return ret;
}

/* Fits whole periods of a PWM into @unit_ns. If it refuses, it goes back to the tree's. */
int stp_oe_fit_period(struct stp_chain *chain, unsigned int unit_ns)
{
	int ret;

	if (!stp_has_pwm(chain))
		return 0;

	stp_pwm_fit_period(chain, unit_ns);
	stp_oe_forget(chain);
	ret = stp_oe_set(chain, chain->oe->duty);
	if (ret) {
		stp_pwm_fit_period(chain, 0);
		stp_oe_set(chain, chain->oe->duty);
	}
	return ret;
}

bool stp_oe_is_atomic(struct stp_chain *chain)
{
	if (stp_has_pwm(chain))
		return stp_pwm_is_atomic(chain);
	return stp_pin_is_atomic(&chain->oe->pin);
}

void stp_oe_off_in_panic(struct stp_chain *chain)
{
	if (!stp_oe_is_atomic(chain))
		return;

	if (stp_has_pwm(chain))
		stp_pwm_off_in_panic(chain);
	else if (!chain->oe->floating)
		stp_pin_set(&chain->oe->pin, false);
}

/* Lets a PWM's controller sleep. OE may then rest at either level, so clear the latches first. */
void stp_oe_disable(struct stp_chain *chain)
{
	struct stp_oe *oe = chain->oe;

	/* Disabling in the middle of a pulse could cut it too short. */
	if (!stp_has_pwm(chain) || !oe->enabled || stp_oe_force(chain, false))
		return;

	stp_pwm_disable(chain);
	oe->enabled = false;
	oe->applied = false;
}

/* Has unbind leave the pin as it is. */
void stp_oe_keep(struct stp_chain *chain)
{
	if (stp_has_pwm(chain))
		stp_pwm_keep(chain);
	else if (chain->oe->pin.gpio)
		devm_gpiod_unhinge(chain->dev, chain->oe->pin.gpio);
}

/* Leaves a GPIO to its pull-up until the next duty is set, and returns whether that worked. */
bool stp_oe_try_float(struct stp_chain *chain)
{
	struct stp_oe *oe = chain->oe;
	struct gpio_desc *gpio = oe->pin.gpio;

	oe->applied = false;

	/* A pin that is active high has an inverter behind it, whose input must not float. */
	if (gpio && gpiod_is_active_low(gpio) && !gpiod_direction_input(gpio)) {
		gpiod_set_config(gpio, pinconf_to_config_packed(PIN_CONFIG_BIAS_DISABLE, 0));
		oe->floating = true;
	}
	return oe->floating;
}

/*
 * Takes charge of the pin. To @take_over is to leave it as the boot loader did, and
 * to set the duty from it. Unless the chips are @powered, it may not be driven high.
 */
int stp_oe_start(struct stp_chain *chain, bool take_over, bool powered)
{
	unsigned int found = chain->config.dimmer_max;
	struct gpio_desc *gpio = chain->oe->pin.gpio;
	int ret;

	if (stp_has_pwm(chain)) {
		found = stp_pwm_found_duty(chain);
	} else if (!powered && stp_oe_try_float(chain)) {
		found = 0;
	} else if (gpio) {
		if (!take_over || gpiod_get_value_cansleep(gpio) != 1)
			found = 0;
		ret = gpiod_direction_output(gpio, !!found);
		if (ret)
			return dev_err_probe(chain->dev, ret, "cannot drive enable-gpios\n");
	}

	chain->oe->duty = take_over ? found : 0;
	return 0;
}

int stp_oe_init(struct stp_chain *chain)
{
	chain->oe = devm_kzalloc(chain->dev, sizeof(*chain->oe), GFP_KERNEL);
	if (!chain->oe)
		return -ENOMEM;

	chain->oe->chain = chain;
	init_completion(&chain->oe->ended);
	hrtimer_setup(&chain->oe->timer, stp_oe_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_PINNED);
	if (stp_has_pwm(chain))
		return stp_pwm_init(chain);
	return stp_pin_get(chain, &chain->oe->pin, "enable");
}
