/* SPDX-License-Identifier: GPL-2.0 */
/* What each way of driving OE has to provide. Only oe.c calls these. */
#ifndef LEDS_STP_OE_OPS_H
#define LEDS_STP_OE_OPS_H

#include <linux/err.h>
#include <linux/ktime.h>

struct device;
struct stp_config;
struct stp_oe_source;

/**
 * struct stp_oe_ops - the operations behind oe.h, where each is described
 * @start: Returns the duty that was found, or an error that it has logged.
 * @set: Sets a duty, and drops what a hold still owes.
 * @settle: Optional. Waits until the pin does what it was last told.
 * @hold: Optional.
 * @release: Needed with @hold.
 * @due: Needed with @hold.
 * @tick: Needed with @hold.
 * @fit_period: Optional. The next @set applies the new period, which for a
 *	unit of 0 is the device tree's.
 * @report: Optional.
 * @disable: Optional. It is called at duty 0, once that has settled.
 * @try_float: Optional. The next @set drives the pin again.
 * @abandon: Keeps the source requested for good.
 */
struct stp_oe_ops {
	int (*start)(struct stp_oe_source *source, bool take_over, bool powered);
	int (*set)(struct stp_oe_source *source, unsigned int duty);
	void (*settle)(struct stp_oe_source *source);
	int (*hold)(struct stp_oe_source *source, unsigned int duty);
	void (*release)(struct stp_oe_source *source);
	ktime_t (*due)(struct stp_oe_source *source);
	int (*tick)(struct stp_oe_source *source);
	void (*fit_period)(struct stp_oe_source *source, unsigned int unit_ns);
	void (*report)(struct stp_oe_source *source);
	void (*disable)(struct stp_oe_source *source);
	bool (*try_float)(struct stp_oe_source *source);
	void (*abandon)(struct stp_oe_source *source);
};

/**
 * struct stp_oe_source - what drives OE, constant after its creation
 * @ops: its operations
 * @atomic: its set operation does not sleep, unless the pin was floating
 */
struct stp_oe_source {
	const struct stp_oe_ops *ops;
	bool atomic;
};

/*
 * These claim the GPIO or the PWM until unbind, and move no pin.
 * They return the source, or a logged error as a pointer.
 * Without enable-gpios, the first stands for an OE that is tied low.
 */
struct stp_oe_source *stp_oe_gpio_create(struct device *dev, const struct stp_config *config);

#ifdef CONFIG_LEDS_STP_DIMMER
struct stp_oe_source *stp_oe_pwm_create(struct device *dev, const struct stp_config *config);
#else
static inline struct stp_oe_source *stp_oe_pwm_create(struct device *dev,
						      const struct stp_config *config)
{
	return ERR_PTR(-EOPNOTSUPP);
}
#endif

#endif
