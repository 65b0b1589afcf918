// SPDX-License-Identifier: GPL-2.0
/* CLK, SDI, LE and SDO on GPIOs: as a bus of their own, or as single pins beside SPI. */

#include <linux/delay.h>
#include <linux/minmax.h>
#include <linux/property.h>
#include <linux/sched.h>

#include "io.h"

/* An interrupt and two task switches would take as long. */
#define STP_LONGEST_SPIN_NS	(5 * NSEC_PER_USEC)

#define STP_TUNE_ROUNDS	4
#define STP_TUNE_WRITES	16
/* This leaves room for the CPU to speed up after the measurement. */
#define STP_TUNE_MARGIN	4

/* Leaves the level as it is, and the pin absent if the property is. */
int stp_pin_get(struct stp_chain *chain, struct stp_pin *pin, const char *name)
{
	struct gpio_desc *gpio = devm_gpiod_get_optional(chain->dev, name, GPIOD_ASIS);

	if (IS_ERR(gpio))
		return dev_err_probe(chain->dev, PTR_ERR(gpio), "%pfw: cannot get %s-gpios\n",
				     dev_fwnode(chain->dev), name);

	*pin = stp_pin_from(gpio);
	return 0;
}

/* Unlike fsleep(), this has no slack, which would change the light. */
void stp_sleep_until(ktime_t when)
{
	s64 wait_ns = when - ktime_get();

	if (wait_ns <= STP_LONGEST_SPIN_NS) {
		if (wait_ns > 0)
			ndelay(wait_ns);
		return;
	}

	/* A kick of the thread ends a sleep early. */
	do {
		set_current_state(TASK_IDLE);
	} while (schedule_hrtimeout(&when, HRTIMER_MODE_ABS));
}

int stp_latch_set(struct stp_bus *bus, bool high)
{
	const struct stp_part *part = bus->chain->config.part;
	int ret;

	if (high)
		ndelay(part->le_setup_ns);
	ret = stp_pin_set(&bus->le, high);
	/* A rise begins the pulse, and a fall begins the set-up time of the next clock. */
	ndelay(high ? part->le_pulse_ns : part->le_setup_ns);

	bus->le_may_be_high = high || ret;
	return ret;
}

/* LE is lowered even if raising it seemed to fail. */
int stp_latch_pulse(struct stp_bus *bus, int (*set_le)(struct stp_bus *bus, bool high))
{
	int rise = set_le(bus, true);

	return set_le(bus, false) ?: rise;
}

static enum hrtimer_restart stp_latch_timer(struct hrtimer *timer)
{
	struct stp_bus *bus = container_of(timer, struct stp_bus, latch_timer);

	bus->latched_at = ktime_get();
	bus->latch_error = stp_latch_pulse(bus, stp_latch_set);
	complete(&bus->latched);
	return HRTIMER_NORESTART;
}

/* Only an atomic LE waits for the time asked. Any other is pulsed at once. */
int stp_latch_pulse_at(struct stp_bus *bus, struct stp_timing *timing)
{
	bool wait;
	int ret;

	timing->sent_at = stp_timing_now(timing);
	wait = !bus->le.can_sleep && timing->latch_at > timing->sent_at;

	/* An interrupt keeps time far better than a thread does. */
	if (wait && !IS_ENABLED(CONFIG_PREEMPT_RT) &&
	    timing->latch_at - timing->sent_at > STP_LONGEST_SPIN_NS) {
		hrtimer_start(&bus->latch_timer, timing->latch_at, HRTIMER_MODE_ABS_PINNED);
		/* An idle wait does not count towards the load average. */
		wait_for_completion_state(&bus->latched, TASK_IDLE);
		timing->latch_at = bus->latched_at;
		return bus->latch_error;
	}

	/* With PREEMPT_RT no interrupt may move a GPIO, and a soft timer would wait its turn. */
	if (wait)
		stp_sleep_until(timing->latch_at);

	timing->latch_at = wait ? ktime_get() : timing->sent_at;
	ret = stp_latch_pulse(bus, stp_latch_set);
	/* Behind an expander, the pulse can take longer than the shift. */
	if (bus->le.can_sleep)
		timing->sent_at = stp_timing_now(timing);
	return ret;
}

/* Nobody waits for the timer any more, but its callback may still be on its way out. */
static void stp_latch_cancel(void *timer)
{
	hrtimer_cancel(timer);
}

int stp_latch_init(struct stp_bus *bus)
{
	init_completion(&bus->latched);
	hrtimer_setup(&bus->latch_timer, stp_latch_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_PINNED);

	return devm_add_action(bus->chain->dev, stp_latch_cancel, &bus->latch_timer);
}

static __always_inline int stp_gpio_edge(const struct stp_bus *bus, bool level)
{
	if (bus->half_clock_ns)
		ndelay(bus->half_clock_ns);
	return stp_pin_set(&bus->clk, level);
}

static __always_inline int stp_gpio_pulse(struct stp_bus *bus)
{
	int rise = stp_gpio_edge(bus, true);
	int fall = stp_gpio_edge(bus, false);

	if (unlikely(fall))
		bus->clk_may_be_high = true;
	return fall ?: rise;
}

static int stp_gpio_lower_clock(struct stp_bus *bus)
{
	int ret = bus->clk_may_be_high ? stp_gpio_edge(bus, false) : 0;

	bus->clk_may_be_high = ret;
	return ret;
}

static int stp_gpio_send(struct stp_bus *bus, const unsigned long *frame, struct stp_timing *timing)
{
	unsigned int output = bus->chain->config.nr_bits;
	int ret, sdi = -1;
	bool bit;

	timing->started_at = stp_timing_now(timing);
	ret = bus->le_may_be_high ? stp_latch_set(bus, false) : 0;
	if (!ret)
		ret = stp_gpio_lower_clock(bus);

	while (!ret && output--) {
		bit = test_bit(output, frame);
		if (bit != sdi)
			ret = stp_pin_set(&bus->sdi, bit);
		sdi = bit;
		if (!ret)
			ret = stp_gpio_pulse(bus);
	}
	return ret ?: stp_latch_pulse_at(bus, timing);
}

/* Another CPU may have been stopped in the middle of a pulse. */
void stp_gpio_send_in_panic(struct stp_bus *bus, const unsigned long *frame)
{
	bus->le_may_be_high = true;
	bus->clk_may_be_high = true;
	stp_gpio_send(bus, frame, &(struct stp_timing) { });
}

int stp_gpio_clock(struct stp_bus *bus, bool sdi, unsigned int count)
{
	int ret = stp_gpio_lower_clock(bus) ?: stp_pin_set(&bus->sdi, sdi);

	while (!ret && count--)
		ret = stp_gpio_pulse(bus);
	return ret;
}

/* Only SDO has to be a GPIO for this. The clocks may come from an SPI controller. */
int stp_gpio_exchange(struct stp_bus *bus, u8 *bytes, unsigned int len)
{
	unsigned int i;
	int sample, ret;
	u8 *byte;

	for (i = 0; i < len * BITS_PER_BYTE; i++) {
		byte = &bytes[i / BITS_PER_BYTE];

		ndelay(bus->chain->config.part->sdo_delay_ns);
		sample = gpiod_get_value_cansleep(bus->sdo.gpio);
		if (sample < 0)
			return sample;

		ret = bus->step->clock(bus, *byte & BIT(7), 1);
		if (ret)
			return ret;
		*byte = *byte << 1 | sample;
	}
	return 0;
}

/* The quickest round counts, as an interrupt can only lengthen one. */
static bool stp_gpio_write_outlasts(const struct stp_pin *pin, unsigned int ns)
{
	s64 writes_ns = S64_MAX, delay_ns = S64_MAX;
	unsigned int round, i;
	ktime_t start, middle;

	for (round = 0; round < STP_TUNE_ROUNDS; round++) {
		start = ktime_get();
		for (i = 0; i < STP_TUNE_WRITES; i++)
			stp_pin_set(pin, false);
		middle = ktime_get();
		ndelay(STP_TUNE_WRITES * ns);

		delay_ns = min(delay_ns, ktime_get() - middle);
		writes_ns = min(writes_ns, middle - start);
	}
	return delay_ns && writes_ns > delay_ns;
}

static int stp_gpio_start(struct stp_bus *bus)
{
	unsigned int ns = STP_TUNE_MARGIN * bus->half_clock_ns;
	int ret;

	ret = gpiod_direction_output(bus->le.gpio, 0) ?:
	      gpiod_direction_output(bus->clk.gpio, 0) ?:
	      gpiod_direction_output(bus->sdi.gpio, 0) ?:
	      gpiod_direction_input(bus->sdo.gpio);
	if (ret)
		return dev_err_probe(bus->chain->dev, ret, "cannot set the direction of a GPIO\n");

	if (stp_gpio_write_outlasts(&bus->clk, ns) && stp_gpio_write_outlasts(&bus->sdi, ns))
		bus->half_clock_ns = 0;
	return 0;
}

static const struct stp_bus_ops stp_gpio_ops = {
	.start = stp_gpio_start,
	.send = stp_gpio_send,
};

static const struct stp_step_ops stp_gpio_step_ops = {
	.set_le = stp_latch_set,
	.clock = stp_gpio_clock,
	.exchange = stp_gpio_exchange,
};

int stp_gpio_init(struct stp_chain *chain)
{
	struct stp_bus *bus = devm_kzalloc(chain->dev, sizeof(*bus), GFP_KERNEL);
	const struct stp_config *config = &chain->config;
	int ret;

	if (!bus)
		return -ENOMEM;

	chain->bus = bus;
	bus->chain = chain;
	ret = stp_pin_get(chain, &bus->le, "latch") ?: stp_pin_get(chain, &bus->clk, "clk") ?:
	      stp_pin_get(chain, &bus->sdi, "sdi") ?: stp_pin_get(chain, &bus->sdo, "sdo");
	if (ret)
		return ret;

	bus->ops = &stp_gpio_ops;
	bus->half_clock_ns = stp_part_half_clock_ns(config->part,
						    config->nr_bits > config->part->outputs);
	bus->atomic_clock = stp_pin_is_atomic(&bus->clk) && stp_pin_is_atomic(&bus->sdi);
	bus->atomic = bus->atomic_clock && stp_pin_is_atomic(&bus->le);
	if (bus->sdo.gpio)
		bus->step = &stp_gpio_step_ops;
	else
		bus->scan_lacks = "sdo-gpios";
	return stp_latch_init(bus);
}
