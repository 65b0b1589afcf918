// SPDX-License-Identifier: GPL-2.0
/* CLK, SDI, LE and SDO on GPIOs: as a bus of their own, or as single pins beside SPI. */

#include <linux/delay.h>
#include <linux/sched.h>

#include "io.h"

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

int stp_latch_set(struct stp_chain *chain, bool high)
{
	const struct stp_part *part = chain->config.part;
	int ret;

	if (high && !chain->gpio->le_is_slow)
		ndelay(part->le_setup_ns);
	ret = stp_pin_set(&chain->gpio->le, high);
	/* A rise begins the pulse, and a fall begins the set-up time of the next clock. */
	if (!chain->gpio->le_is_slow)
		ndelay(high ? part->le_pulse_ns : part->le_setup_ns);

	chain->gpio->le_may_be_high = high || ret;
	return ret;
}

/* LE is lowered even if raising it seemed to fail. */
int stp_latch_pulse(struct stp_chain *chain, int (*set_le)(struct stp_chain *chain, bool high))
{
	int rise = set_le(chain, true);

	return set_le(chain, false) ?: rise;
}

static enum hrtimer_restart stp_latch_timer(struct hrtimer *timer)
{
	struct stp_gpio *gpio = container_of(timer, struct stp_gpio, latch_timer);

	gpio->latched_at = ktime_get();
	gpio->latch_error = stp_latch_pulse(gpio->chain, stp_latch_set);
	complete(&gpio->latched);
	return HRTIMER_NORESTART;
}

/* Only an atomic LE waits for the time asked. Any other is pulsed at once. */
int stp_latch_pulse_at(struct stp_chain *chain, struct stp_timing *timing)
{
	struct stp_gpio *gpio = chain->gpio;
	bool wait;
	int ret;

	timing->sent_at = stp_timing_now(timing);
	if (timing->no_latch)
		return 0;

	wait = !gpio->le.can_sleep && timing->latch_at > timing->sent_at;

	/* An interrupt keeps time far better than a thread does. */
	if (wait && !IS_ENABLED(CONFIG_PREEMPT_RT) &&
	    timing->latch_at - timing->sent_at > STP_LONGEST_SPIN_NS) {
		hrtimer_start(&gpio->latch_timer, timing->latch_at, HRTIMER_MODE_ABS_PINNED);
		/* An idle wait does not count towards the load average. */
		wait_for_completion_state(&gpio->latched, TASK_IDLE);
		timing->latch_at = gpio->latched_at;
		return gpio->latch_error;
	}

	/* With PREEMPT_RT no interrupt may move a GPIO, and a soft timer would wait its turn. */
	if (wait)
		stp_sleep_until(timing->latch_at);

	/* An interrupt between the two would make the time of the latch untrue. */
	if (timing->wanted && !gpio->le.can_sleep && !IS_ENABLED(CONFIG_PREEMPT_RT)) {
		guard(irqsave)();
		timing->latch_at = ktime_get();
		return stp_latch_pulse(chain, stp_latch_set);
	}

	/* Here the time is taken afterwards, so that a row's blanking never begins too soon. */
	ret = stp_latch_pulse(chain, stp_latch_set);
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

static int stp_gpio_send(struct stp_chain *chain, const unsigned long *frame,
			 struct stp_timing *timing)
{
	unsigned int output = chain->config.nr_bits, skipped = output;
	struct stp_gpio *gpio = chain->gpio;
	int ret, sdi = -1;
	bool bit;

	timing->started_at = stp_timing_now(timing);
	ret = gpio->le_may_be_high ? stp_latch_set(chain, false) : 0;
	if (!ret)
		ret = stp_gpio_lower_clock(gpio);

	while (!ret && output--) {
		bit = test_bit(output, frame);
		if (bit != sdi) {
			ret = stp_pin_set(&gpio->sdi, bit);
			skipped--;
		}
		sdi = bit;
		if (!ret)
			ret = stp_gpio_pulse(gpio);
	}
	timing->skipped = skipped;
	return ret ?: stp_latch_pulse_at(chain, timing);
}

/* Another CPU may have been stopped in the middle of a pulse. */
void stp_gpio_send_in_panic(struct stp_chain *chain, const unsigned long *frame)
{
	chain->gpio->le_may_be_high = true;
	chain->gpio->clk_may_be_high = true;
	stp_gpio_send(chain, frame, &(struct stp_timing) { });
}

int stp_gpio_clock(struct stp_chain *chain, bool sdi, unsigned int count)
{
	int ret = stp_gpio_lower_clock(chain->gpio) ?: stp_pin_set(&chain->gpio->sdi, sdi);

	while (!ret && count--)
		ret = stp_gpio_pulse(chain->gpio);
	return ret;
}

/* Only SDO has to be a GPIO for this. The clocks may come from an SPI controller. */
int stp_gpio_exchange(struct stp_chain *chain, u8 *bytes, unsigned int len)
{
	unsigned int i;
	int sample, ret;
	u8 *byte;

	for (i = 0; i < len * BITS_PER_BYTE; i++) {
		byte = &bytes[i / BITS_PER_BYTE];

		ndelay(chain->config.part->sdo_delay_ns);
		sample = gpiod_get_value_cansleep(chain->gpio->sdo.gpio);
		if (sample < 0)
			return sample;

		ret = chain->step->clock(chain, *byte & BIT(7), 1);
		if (ret)
			return ret;
		*byte = *byte << 1 | sample;
	}
	return 0;
}

static int stp_pin_borrow(struct stp_chain *chain, struct stp_pin *pin, const char *name,
			  enum gpiod_flags flags)
{
	struct gpio_desc *gpio = gpiod_get_optional(chain->dev, name, flags);

	if (!IS_ERR(gpio))
		*pin = stp_pin_from(gpio);
	return PTR_ERR_OR_ZERO(gpio);
}

/* Requests an SPI controller's pins as GPIOs. Even after an error, they have to be returned. */
int stp_gpio_borrow(struct stp_chain *chain)
{
	return stp_pin_borrow(chain, &chain->gpio->sdo, "sdo", GPIOD_IN) ?:
	       stp_pin_borrow(chain, &chain->gpio->sdi, "sdi", GPIOD_OUT_LOW) ?:
	       stp_pin_borrow(chain, &chain->gpio->clk, "clk", GPIOD_OUT_LOW);
}

void stp_gpio_return(struct stp_chain *chain)
{
	struct stp_pin *pins[] = { &chain->gpio->clk, &chain->gpio->sdi, &chain->gpio->sdo };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(pins); i++) {
		if (pins[i]->gpio)
			gpiod_put(pins[i]->gpio);
		pins[i]->gpio = NULL;
	}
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

int stp_gpio_start(struct stp_chain *chain)
{
	const struct stp_part *part = chain->config.part;
	struct stp_gpio *gpio = chain->gpio;
	unsigned int ns = STP_TUNE_MARGIN * gpio->half_clock_ns;
	int ret;

	ret = gpiod_direction_output(gpio->le.gpio, 0) ?:
	      gpiod_direction_output(gpio->clk.gpio, 0) ?:
	      gpiod_direction_output(gpio->sdi.gpio, 0) ?:
	      gpiod_direction_input(gpio->sdo.gpio);
	if (ret)
		return dev_err_probe(chain->dev, ret, "cannot set the direction of a GPIO\n");

	if (gpio->clk.gpio && stp_gpio_write_outlasts(&gpio->clk, ns) &&
	    stp_gpio_write_outlasts(&gpio->sdi, ns))
		gpio->half_clock_ns = 0;

	/* Only the modulator latches often enough for this to matter. */
	ns = STP_TUNE_MARGIN * max(part->le_setup_ns, part->le_pulse_ns);
	if (stp_pin_is_atomic(&gpio->le) && (chain->config.has_levels || chain->config.nr_rows))
		gpio->le_is_slow = stp_gpio_write_outlasts(&gpio->le, ns);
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

int stp_gpio_get_sdo(struct stp_chain *chain)
{
	return stp_pin_get(chain, &chain->gpio->sdo, "sdo");
}

/* Nobody waits for the timer any more, but its callback may still be on its way out. */
static void stp_latch_cancel(void *timer)
{
	hrtimer_cancel(timer);
}

/* On SPI this takes only LE, which may be the chip select's own GPIO, given as @le. */
int stp_gpio_init(struct stp_chain *chain, struct gpio_desc *le)
{
	struct stp_gpio *gpio = devm_kzalloc(chain->dev, sizeof(*gpio), GFP_KERNEL);
	const struct stp_config *config = &chain->config;
	bool cascaded = config->on_spi || config->nr_bits > config->part->outputs;
	int ret;

	if (!gpio)
		return -ENOMEM;

	chain->gpio = gpio;
	gpio->chain = chain;
	gpio->le = stp_pin_from(le);
	gpio->half_clock_ns = stp_part_half_clock_ns(config->part, cascaded);
	init_completion(&gpio->latched);
	hrtimer_setup(&gpio->latch_timer, stp_latch_timer, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS_PINNED);
	ret = devm_add_action(chain->dev, stp_latch_cancel, &gpio->latch_timer);
	if (!ret && config->has_latch_gpio)
		ret = stp_pin_get(chain, &gpio->le, "latch");
	if (ret || config->on_spi)
		return ret;

	ret = stp_pin_get(chain, &gpio->clk, "clk") ?: stp_pin_get(chain, &gpio->sdi, "sdi") ?:
	      stp_gpio_get_sdo(chain);
	gpio->atomic = !gpio->le.can_sleep && !gpio->clk.can_sleep && !gpio->sdi.can_sleep;
	chain->bus = &stp_gpio_ops;
	chain->step = gpio->sdo.gpio ? &stp_gpio_step_ops : NULL;
	return ret;
}
