/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The pins: a bus for CLK, SDI, LE and SDO, and OE.
 *
 * The caller serializes all calls, and they may sleep unless their pins are
 * atomic. The init functions move no pin, so that a probe that defers leaves the
 * LEDs alone. They and the start functions log their errors.
 */
#ifndef LEDS_STP_IO_H
#define LEDS_STP_IO_H

#include <linux/completion.h>
#include <linux/gpio/consumer.h>
#include <linux/hrtimer.h>
#include <linux/spi/spi.h>
#include <linux/swab.h>

#include "../chain.h"
#include "../compat.h"

/* To wait for longer than this, an interrupt and two task switches take less of the CPU. */
#define STP_LONGEST_SPIN_NS	(5 * NSEC_PER_USEC)

/* A GPIO. While @gpio is NULL, the calls on it do nothing. */
struct stp_pin {
	struct gpio_desc *gpio;
	bool can_sleep;
};

/* As a time to latch: at once, but another frame will soon follow. */
#define STP_LATCH_IN_TURN	1

/* An argument of send(), and no state: the caller fills in its wishes, and the bus the times. */
struct stp_timing {
	bool wanted;		/* otherwise the clock is not read */
	bool no_latch;		/* an LE that is a GPIO is left to the caller */
	unsigned int skipped;	/* the writes to SDI that a frame on GPIOs did not need */
	ktime_t latch_at;	/* when to latch, or 0 for at once; afterwards, when it did */
	ktime_t started_at;
	ktime_t sent_at;	/* the end of the work, without any wait to latch */
};

struct stp_bus_ops {
	/* Puts the pins at rest. */
	int (*start)(struct stp_chain *chain);
	/* Shifts a frame in and latches it. An error spares the latches, unless LE rests high. */
	int (*send)(struct stp_chain *chain, const unsigned long *frame, struct stp_timing *timing);
	/* Optional. Lowers a pin that rests high, until the next frame. */
	void (*park)(struct stp_chain *chain);
	/* Optional. Sets up a controller that may have lost its registers. The chips have VDD. */
	int (*resume)(struct stp_chain *chain);
};

/*
 * A few clocks at a time, to read SDO and to send keys. These fail with -EBUSY
 * if another device's clocks may have reached the chain.
 */
struct stp_step_ops {
	/* Optional. The others work between these two, which take the bus and lower LE. */
	int (*begin)(struct stp_chain *chain);
	void (*end)(struct stp_chain *chain);
	int (*set_le)(struct stp_chain *chain, bool high);
	/* Up to three clocks. A count of 0 gets the pins ready, so that the next call is quick. */
	int (*clock)(struct stp_chain *chain, bool sdi, unsigned int count);
	/* Shifts bytes in, and replaces each bit with SDO as it was before that bit's clock. */
	int (*exchange)(struct stp_chain *chain, u8 *bytes, unsigned int len);
	/* Optional. Makes up for a controller that was found to sample SDO after the clock. */
	void (*sample_late)(struct stp_chain *chain);
};

/* Those of the bus's pins that are GPIOs. Only gpio.c writes this. */
struct stp_gpio {
	struct stp_chain *chain;
	struct stp_pin le, clk, sdi, sdo;	/* an atomic LE can be pulsed at a given time */
	unsigned int half_clock_ns;		/* 0 if a GPIO write is slow enough by itself */
	bool le_is_slow;			/* the same for LE, which then needs no delays */
	bool atomic;				/* a frame can be sent without sleeping */
	bool le_may_be_high;
	bool clk_may_be_high;
	struct hrtimer latch_timer;		/* armed only while a frame waits for it */
	struct completion latched;
	ktime_t latched_at;
	int latch_error;
};

/* Without a PWM on OE, any duty above 0 is on. Only oe.c writes this. */
struct stp_oe {
	struct stp_pin pin;
	unsigned int duty;	/* the last that was asked for */
	bool applied;		/* the hardware has taken it */
	bool enabled;		/* some duty was asked for since stp_oe_disable() */
	bool floating;

	/* A pulse is light that ends by itself. The duty is 0 meanwhile. */
	struct stp_chain *chain;
	bool pulsing;		/* nobody has seen the last one end */
	ktime_t on_at, off_at;	/* its edges */
	int pulse_error;
	struct hrtimer timer;
	struct completion ended;
};

static inline bool stp_pin_is_atomic(const struct stp_pin *pin)
{
	return pin->gpio && !pin->can_sleep;
}

static inline int stp_pin_set(const struct stp_pin *pin, bool value)
{
	if (pin->can_sleep)
		return gpiod_set_value_cansleep(pin->gpio, value);
	return gpiod_set_value(pin->gpio, value);
}

static inline struct stp_pin stp_pin_from(struct gpio_desc *gpio)
{
	return (struct stp_pin) { gpio, gpio && gpiod_cansleep(gpio) };
}

static inline ktime_t stp_timing_now(const struct stp_timing *timing)
{
	return timing->wanted ? ktime_get() : 0;
}

/* No frame can be quicker than this. On GPIOs there is no such limit. */
static inline u32 stp_wire_ns(struct stp_chain *chain)
{
	u32 hz = chain->config.on_spi ? to_spi_device(chain->dev)->max_speed_hz : U32_MAX;

	return min_t(u64, (u64)chain->config.nr_bits * (u32)(NSEC_PER_SEC / hz), NSEC_PER_SEC);
}

/* Puts a frame in the order of the wire. The highest output has the farthest to travel. */
static inline void stp_pack(u8 *bytes, const unsigned long *frame, unsigned int len)
{
	u8 *byte = bytes + len;
	unsigned long word;

	for (; len >= sizeof(word); len -= sizeof(word)) {
		word = IS_ENABLED(CONFIG_CPU_BIG_ENDIAN) ? *frame : swab(*frame);
		frame++;
		byte -= sizeof(word);
		memcpy(byte, &word, sizeof(word));
	}
	for (word = len ? *frame : 0; len; len--, word >>= BITS_PER_BYTE)
		*--byte = word;
}

/* spi.c */
int stp_spi_init(struct stp_chain *chain);

/* spi-detect.c */
const char *stp_spi_scans_need(struct stp_chain *chain);

/* oe.c */
int stp_oe_init(struct stp_chain *chain);
int stp_oe_start(struct stp_chain *chain, bool take_over, bool powered);
int stp_oe_set(struct stp_chain *chain, unsigned int duty);
int stp_oe_set_sync(struct stp_chain *chain, unsigned int duty);
int stp_oe_pulse(struct stp_chain *chain, u32 ns);
int stp_oe_wait(struct stp_chain *chain);
void stp_oe_cut_pulse(struct stp_chain *chain);
int stp_oe_hold(struct stp_chain *chain);
int stp_oe_continue(struct stp_chain *chain);
void stp_oe_forget(struct stp_chain *chain);
void stp_oe_keep(struct stp_chain *chain);
int stp_oe_fit_period(struct stp_chain *chain, unsigned int unit_ns);
void stp_oe_disable(struct stp_chain *chain);
bool stp_oe_is_atomic(struct stp_chain *chain);
void stp_oe_off_in_panic(struct stp_chain *chain);
bool stp_oe_try_float(struct stp_chain *chain);

static inline int stp_oe_force(struct stp_chain *chain, bool on)
{
	return stp_oe_set_sync(chain, on ? chain->config.dimmer_max : 0);
}

/* oe-pwm.c */
int stp_pwm_init(struct stp_chain *chain);
unsigned int stp_pwm_found_duty(struct stp_chain *chain);
int stp_pwm_set(struct stp_chain *chain, unsigned int duty);
void stp_pwm_settle(struct stp_chain *chain);
int stp_pwm_hold(struct stp_chain *chain);
void stp_pwm_release(struct stp_chain *chain);
ktime_t stp_pwm_due(struct stp_chain *chain);
int stp_pwm_continue(struct stp_chain *chain);
void stp_pwm_fit_period(struct stp_chain *chain, unsigned int unit_ns);
void stp_pwm_report(struct stp_chain *chain);
void stp_pwm_disable(struct stp_chain *chain);
bool stp_pwm_is_atomic(struct stp_chain *chain);
void stp_pwm_off_in_panic(struct stp_chain *chain);
void stp_pwm_resume(struct stp_chain *chain);
void stp_pwm_keep(struct stp_chain *chain);

/* Returns when to call stp_oe_continue(), or KTIME_MAX. */
static inline ktime_t stp_oe_due(struct stp_chain *chain)
{
	return stp_has_pwm(chain) ? stp_pwm_due(chain) : KTIME_MAX;
}

/* gpio.c */
int stp_gpio_init(struct stp_chain *chain, struct gpio_desc *le);
int stp_gpio_get_sdo(struct stp_chain *chain);
int stp_gpio_start(struct stp_chain *chain);
int stp_gpio_borrow(struct stp_chain *chain);
void stp_gpio_return(struct stp_chain *chain);
void stp_gpio_send_in_panic(struct stp_chain *chain, const unsigned long *frame);
int stp_gpio_clock(struct stp_chain *chain, bool sdi, unsigned int count);
int stp_gpio_exchange(struct stp_chain *chain, u8 *bytes, unsigned int len);
int stp_pin_get(struct stp_chain *chain, struct stp_pin *pin, const char *name);
void stp_sleep_until(ktime_t when);
int stp_latch_set(struct stp_chain *chain, bool high);
int stp_latch_pulse(struct stp_chain *chain, int (*set_le)(struct stp_chain *chain, bool high));
int stp_latch_pulse_at(struct stp_chain *chain, struct stp_timing *timing);

#endif
