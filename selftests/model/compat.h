/* SPDX-License-Identifier: GPL-2.0 */
/* The provider interfaces that differ between kernels. Kbuild defines MODEL_LACKS_*. */
#ifndef STP_MODEL_COMPAT_H
#define STP_MODEL_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/of.h>
#include <linux/pwm.h>
#include <linux/spi/spi.h>

#ifndef SPI_CONTROLLER_GPIO_SS
#define SPI_CONTROLLER_GPIO_SS SPI_MASTER_GPIO_SS
#endif

#ifdef MODEL_LACKS_GPIO_SET_RESULT
#define MODEL_GPIO_SET model_gpio_set_quietly
#else
#define MODEL_GPIO_SET model_gpio_set
#endif

#ifdef MODEL_LACKS_HRTIMER_SETUP
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*expired)(struct hrtimer *),
				 clockid_t id, enum hrtimer_mode mode)
{
	hrtimer_init(timer, id, mode);
	timer->function = expired;
}
#endif

#ifdef MODEL_LACKS_OVERLAY_BASE
#define of_overlay_fdt_apply(blob, size, id, ...) of_overlay_fdt_apply(blob, size, id)
#endif

#ifdef MODEL_LACKS_PWMCHIP_ALLOC
static inline struct pwm_chip *devm_pwmchip_alloc(struct device *dev, unsigned int count,
						  size_t extra)
{
	struct pwm_chip *chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);

	if (!chip)
		return ERR_PTR(-ENOMEM);

	chip->dev = dev;
	chip->npwm = count;
	return chip;
}

static inline struct device *pwmchip_parent(const struct pwm_chip *chip)
{
	return chip->dev;
}
#endif

#endif
