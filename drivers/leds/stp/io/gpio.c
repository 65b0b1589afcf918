// SPDX-License-Identifier: GPL-2.0
/* CLK, SDI, LE and SDO on GPIOs: as a bus of their own, or as single pins beside SPI. */

#include <linux/delay.h>

#include "io.h"

#define STP_TUNE_ROUNDS	4
#define STP_TUNE_WRITES	16
/* This leaves room for the CPU to speed up after the measurement. */
#define STP_TUNE_MARGIN	4

/* Leaves the level unchanged. If the property is absent, so is the pin. */
int stp_pin_get(struct device *dev, struct stp_pin *pin, const char *name)
{
	struct gpio_desc *gpio = devm_gpiod_get_optional(dev, name, GPIOD_ASIS);

	if (IS_ERR(gpio))
		return dev_err_probe(dev, PTR_ERR(gpio), "%pfw: cannot get %s-gpios\n",
				     dev_fwnode(dev), name);

	*pin = stp_pin_from(gpio);
	return 0;
}

int stp_latch_set(struct stp_gpio *gpio, bool high)
{
	const struct stp_part *part = gpio->config->part;
	int ret;

	if (high && !gpio->le_is_slow)
		ndelay(part->le_setup_ns);
	ret = stp_pin_set(&gpio->le, high);
	/* A rise begins the pulse, and a fall begins the set-up time of the next clock. */
	if (!gpio->le_is_slow)
		ndelay(high ? part->le_pulse_ns : max(part->le_setup_ns, part->le_gap_ns));

	gpio->le_may_be_high = high || ret;
	return ret;
}

/* LE is lowered even if raising it failed. */
int stp_latch_pulse(struct stp_gpio *gpio)
{
	int rise = stp_latch_set(gpio, true);

	return stp_latch_set(gpio, false) ?: rise;
}

static enum hrtimer_restart stp_latch_timer(struct hrtimer *timer)
{
	struct stp_gpio *gpio = container_of(timer, struct stp_gpio, latch_timer);

	gpio->latched_at = ktime_get();
	gpio->latch_error = stp_latch_pulse(gpio);
	complete(&gpio->latched);
	return HRTIMER_NORESTART;
}

/* Only an atomic LE waits for the time asked. Any other is pulsed at once. */
int stp_latch_pulse_at(struct stp_gpio *gpio, struct stp_timing *timing)
{
	bool wait;
	int ret;

	timing->sent_at = stp_timing_now(timing);
	if (timing->no_latch)
		return 0;

	wait = !gpio->le.can_sleep && timing->latch_at > timing->sent_at;

	/* An interrupt has far less jitter than a thread. */
	if (wait && !IS_ENABLED(CONFIG_PREEMPT_RT) &&
	    timing->latch_at - timing->sent_at > stp_timer_spin_ns()) {
		hrtimer_start(&gpio->latch_timer, timing->latch_at, HRTIMER_MODE_ABS_PINNED);
		/* An idle wait does not count towards the load average. */
		wait_for_completion_state(&gpio->latched, TASK_IDLE);
		/* The callback may still be running on another CPU, and must not outlast @gpio. */
		hrtimer_cancel(&gpio->latch_timer);
		timing->latch_at = gpio->latched_at;
		return gpio->latch_error;
	}

	/* With PREEMPT_RT no interrupt may set a GPIO, and a soft timer would add latency. */
	if (wait)
		stp_sleep_until(timing->latch_at);

	/* An interrupt between the two would falsify the time of the latch. */
	if (timing->measure && !gpio->le.can_sleep && !IS_ENABLED(CONFIG_PREEMPT_RT)) {
		guard(irqsave)();
		timing->latch_at = ktime_get();
		return stp_latch_pulse(gpio);
	}

	/* Here the time is taken afterwards, so that a row's blanking never begins too soon. */
	ret = stp_latch_pulse(gpio);
	timing->latch_at = stp_timing_now(timing);
	/* Behind an expander, the pulse can take longer than the shift. */
	if (gpio->le.can_sleep)
		timing->sent_at = timing->latch_at;
	return ret;
}

static __always_inline int stp_gpio_edge(const struct stp_gpio *gpio, bool level)
{
	if (gpio->half_clock_ns)
		ndelay(gpio->half_clock_ns);
	return stp_pin_set(&gpio->clk, level);
}

static __always_inline int stp_gpio_pulse(struct stp_gpio *gpio)
{
	int rise = stp_gpio_edge(gpio, true);
	int fall = stp_gpio_edge(gpio, false);

	if (unlikely(fall))
		gpio->clk_may_be_high = true;
	return fall ?: rise;
}

static int stp_gpio_lower_clock(struct stp_gpio *gpio)
{
	int ret = gpio->clk_may_be_high ? stp_gpio_edge(gpio, false) : 0;

	gpio->clk_may_be_high = ret;
	return ret;
}

static int stp_gpio_send(struct stp_bus *bus, const unsigned long *frame, struct stp_timing *timing)
{
	struct stp_gpio *gpio = &bus->gpio;
	unsigned int output = gpio->config->nr_bits, skipped = output;
	bool bit, invert = gpio->config->outputs_inverted;
	int ret, sdi = -1;

	timing->started_at = stp_timing_now(timing);
	ret = gpio->le_may_be_high ? stp_latch_set(gpio, false) : 0;
	if (!ret)
		ret = stp_gpio_lower_clock(gpio);

	while (!ret && output--) {
		bit = test_bit(output, frame);
		if (bit != sdi) {
			ret = stp_pin_set(&gpio->sdi, bit != invert);
			skipped--;
		}
		sdi = bit;
		if (!ret)
			ret = stp_gpio_pulse(gpio);
	}
	timing->skipped = skipped;
	return ret ?: stp_latch_pulse_at(gpio, timing);
}

/* Another CPU may have been stopped in the middle of a pulse. */
void stp_gpio_send_in_panic(struct stp_bus *bus, const unsigned long *frame)
{
	bus->gpio.le_may_be_high = true;
	bus->gpio.clk_may_be_high = true;
	stp_gpio_send(bus, frame, &(struct stp_timing) { });
}

int stp_gpio_clock(struct stp_bus *bus, bool sdi, unsigned int count)
{
	int ret = stp_gpio_lower_clock(&bus->gpio) ?: stp_pin_set(&bus->gpio.sdi, sdi);

	while (!ret && count--)
		ret = stp_gpio_pulse(&bus->gpio);
	return ret;
}

static int stp_pin_borrow(struct device *dev, struct stp_pin *pin, const char *name,
			  enum gpiod_flags flags)
{
	struct gpio_desc *gpio = gpiod_get_optional(dev, name, flags);

	if (!IS_ERR(gpio))
		*pin = stp_pin_from(gpio);
	return PTR_ERR_OR_ZERO(gpio);
}

/* Requests an SPI controller's pins as GPIOs. Even after an error, they have to be returned. */
int stp_gpio_borrow(struct stp_gpio *gpio)
{
	return stp_pin_borrow(gpio->config->dev, &gpio->sdo, "sdo", GPIOD_IN) ?:
	       stp_pin_borrow(gpio->config->dev, &gpio->sdi, "sdi", GPIOD_OUT_LOW) ?:
	       stp_pin_borrow(gpio->config->dev, &gpio->clk, "clk", GPIOD_OUT_LOW);
}

void stp_gpio_return(struct stp_gpio *gpio)
{
	struct stp_pin *pins[] = { &gpio->clk, &gpio->sdi, &gpio->sdo };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(pins); i++) {
		if (pins[i]->gpio)
			gpiod_put(pins[i]->gpio);
		pins[i]->gpio = NULL;
	}
}

/* Whether a write takes longer than @ns. An interrupt can only lengthen a round. */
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

int stp_gpio_start(struct stp_gpio *gpio)
{
	const struct stp_part *part = gpio->config->part;
	unsigned int ns = STP_TUNE_MARGIN * gpio->half_clock_ns;
	int ret;

	ret = gpiod_direction_output(gpio->le.gpio, 0);
	if (!ret)
		ret = gpiod_direction_output(gpio->clk.gpio, 0);
	if (!ret)
		ret = gpiod_direction_output(gpio->sdi.gpio, 0);
	if (!ret)
		ret = gpiod_direction_input(gpio->sdo.gpio);
	if (ret)
		return dev_err_probe(gpio->config->dev, ret,
				     "cannot set the direction of a GPIO\n");

	if (gpio->clk.gpio && stp_gpio_write_outlasts(&gpio->clk, ns) &&
	    stp_gpio_write_outlasts(&gpio->sdi, ns))
		gpio->half_clock_ns = 0;

	/* Only the schedule latches often enough for this to matter. */
	ns = STP_TUNE_MARGIN * max3(part->le_setup_ns, part->le_pulse_ns, part->le_gap_ns);
	if (stp_pin_is_atomic(&gpio->le) && (gpio->config->has_levels || gpio->config->nr_rows))
		gpio->le_is_slow = stp_gpio_write_outlasts(&gpio->le, ns);
	return 0;
}

/* Claims only LE. On SPI that may be the chip select's own GPIO, given as @le. */
int stp_gpio_init(struct stp_gpio *gpio, const struct stp_config *config, struct gpio_desc *le)
{
	bool cascaded = config->on_spi || config->nr_bits > config->part->outputs;

	gpio->config = config;
	gpio->le = stp_pin_from(le);
	gpio->half_clock_ns = stp_part_half_clock_ns(config->part, cascaded);
	init_completion(&gpio->latched);
	hrtimer_setup(&gpio->latch_timer, stp_latch_timer, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS_PINNED);
	return config->has_latch_gpio ? stp_pin_get(config->dev, &gpio->le, "latch") : 0;
}

static int stp_gpio_bus_start(struct stp_bus *bus)
{
	return stp_gpio_start(&bus->gpio);
}

static void stp_gpio_park(struct stp_bus *bus)
{
	stp_pin_set(&bus->gpio.sdi, false);
}

static int stp_gpio_set_le(struct stp_bus *bus, bool high)
{
	return stp_latch_set(&bus->gpio, high);
}

static const struct stp_bus_ops stp_gpio_ops = {
	.start = stp_gpio_bus_start,
	.send = stp_gpio_send,
	.park = stp_gpio_park,
};

static const struct stp_raw_ops stp_gpio_raw_ops = {
	.set_le = stp_gpio_set_le,
	.clock = stp_gpio_clock,
};

struct stp_bus *stp_gpio_create(const struct stp_config *config)
{
	struct stp_bus *bus = devm_kzalloc(config->dev, sizeof(*bus), GFP_KERNEL);
	struct stp_gpio *gpio;
	int ret;

	if (!bus)
		return ERR_PTR(-ENOMEM);

	gpio = &bus->gpio;
	ret = stp_gpio_init(gpio, config, NULL);
	if (!ret)
		ret = stp_pin_get(config->dev, &gpio->clk, "clk");
	if (!ret)
		ret = stp_pin_get(config->dev, &gpio->sdi, "sdi");
	if (!ret)
		ret = stp_pin_get(config->dev, &gpio->sdo, "sdo");
	if (ret)
		return ERR_PTR(ret);

	gpio->atomic = !gpio->le.can_sleep && !gpio->clk.can_sleep && !gpio->sdi.can_sleep;
	bus->ops = &stp_gpio_ops;
	bus->raw = gpio->sdo.gpio ? &stp_gpio_raw_ops : NULL;
	bus->scans_need = gpio->sdo.gpio ? NULL : "sdo-gpios";
	return bus;
}
