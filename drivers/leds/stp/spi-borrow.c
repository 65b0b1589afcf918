// SPDX-License-Identifier: GPL-2.0
#include <linux/pinctrl/consumer.h>
#include <linux/property.h>

#include "bitbang.h"
#include "spi-borrow.h"

enum { STP_BORROW_SDO, STP_BORROW_SDI, STP_BORROW_CLK, STP_BORROW_PINS };

/**
 * struct stp_spi_borrow - the pins and their two states
 * @dev: the chain's device
 * @config: its description
 * @claim: its hold on the controller
 * @pinctrl: the handle of whichever device owns the pins
 * @spi_state: the state "default"
 * @gpio_state: the state "gpio"
 * @gpios: the descriptors, while @held
 * @bitbang: CLK and SDI, while @held
 * @sdo: SDO, while @held
 * @held: the pins are GPIOs, and @claim is paused
 * @switched: the controller may not have its pins
 */
struct stp_spi_borrow {
	struct device *dev;
	const struct stp_config *config;
	struct stp_spi_claim *claim;
	struct pinctrl *pinctrl;
	struct pinctrl_state *spi_state;
	struct pinctrl_state *gpio_state;
	struct gpio_desc *gpios[STP_BORROW_PINS];
	struct stp_bitbang bitbang;
	struct stp_pin sdo;
	bool held;
	bool switched;
};

/*
 * The GPIOs are held no longer than the state is. Requesting one takes the pin
 * from SPI on some pin controllers, and others refuse while SPI has it.
 */
static int stp_spi_get_gpios(struct stp_spi_borrow *borrow)
{
	static const char * const names[STP_BORROW_PINS] = { "sdo", "sdi", "clk" };
	struct gpio_desc *gpio;
	unsigned int i;

	for (i = 0; i < STP_BORROW_PINS; i++) {
		gpio = gpiod_get_optional(borrow->dev, names[i],
					  i == STP_BORROW_SDO ? GPIOD_IN : GPIOD_OUT_LOW);
		if (IS_ERR(gpio))
			return PTR_ERR(gpio);
		borrow->gpios[i] = gpio;
	}

	borrow->sdo = stp_pin_wrap(borrow->gpios[STP_BORROW_SDO]);
	stp_bitbang_init(&borrow->bitbang, stp_pin_wrap(borrow->gpios[STP_BORROW_CLK]),
			 stp_pin_wrap(borrow->gpios[STP_BORROW_SDI]),
			 stp_part_half_clock_ns(borrow->config->part, true));
	return 0;
}

struct stp_bitbang *stp_spi_borrow(struct stp_spi_borrow *borrow)
{
	int ret;

	if (borrow->held)
		return &borrow->bitbang;

	/* Another device's message would go nowhere while its pins are away. */
	stp_spi_pause(borrow->claim);
	borrow->held = true;
	borrow->switched = true;

	ret = stp_spi_check(borrow->claim);
	if (!ret)
		ret = pinctrl_select_state(borrow->pinctrl, borrow->gpio_state);
	if (!ret)
		ret = stp_spi_get_gpios(borrow);
	if (!ret)
		return &borrow->bitbang;

	stp_spi_give_back(borrow);
	return ERR_PTR(ret);
}

bool stp_spi_is_borrowed(const struct stp_spi_borrow *borrow)
{
	return borrow && borrow->held;
}

const struct stp_pin *stp_spi_borrowed_sdo(struct stp_spi_borrow *borrow)
{
	return &borrow->sdo;
}

int stp_spi_give_back(struct stp_spi_borrow *borrow)
{
	unsigned int i = STP_BORROW_PINS;
	int ret;

	if (!borrow || !borrow->switched)
		return 0;

	while (i--) {
		if (borrow->gpios[i])
			gpiod_put(borrow->gpios[i]);
		borrow->gpios[i] = NULL;
	}

	ret = pinctrl_select_state(borrow->pinctrl, borrow->spi_state);
	borrow->switched = ret;
	if (borrow->held)
		stp_spi_unpause(borrow->claim);
	borrow->held = false;
	return ret;
}

static void stp_spi_put_pinctrl(void *pinctrl)
{
	pinctrl_put(pinctrl);
}

/* Leaves borrow->pinctrl NULL unless @owner has both states. */
static int stp_spi_find_states(struct stp_spi_borrow *borrow, struct device *owner)
{
	struct pinctrl *pinctrl;
	int ret;

	if (device_property_match_string(owner, "pinctrl-names", "gpio") < 0)
		return 0;

	pinctrl = pinctrl_get(owner);
	if (IS_ERR(pinctrl))
		return PTR_ERR(pinctrl);

	ret = devm_add_action_or_reset(borrow->dev, stp_spi_put_pinctrl, pinctrl);
	if (ret)
		return ret;

	borrow->spi_state = pinctrl_lookup_state(pinctrl, PINCTRL_STATE_DEFAULT);
	borrow->gpio_state = pinctrl_lookup_state(pinctrl, "gpio");
	if (!IS_ERR(borrow->spi_state) && !IS_ERR(borrow->gpio_state))
		borrow->pinctrl = pinctrl;
	return 0;
}

struct stp_spi_borrow *stp_spi_borrow_create(struct spi_device *spi,
					     const struct stp_config *config,
					     struct stp_spi_claim *claim)
{
	struct stp_spi_borrow *borrow;
	int ret;

	if (!IS_ENABLED(CONFIG_PINCTRL) || !config->has_clock_gpios)
		return NULL;

	borrow = devm_kzalloc(&spi->dev, sizeof(*borrow), GFP_KERNEL);
	if (!borrow)
		return ERR_PTR(-ENOMEM);

	borrow->dev = &spi->dev;
	borrow->config = config;
	borrow->claim = claim;

	ret = stp_spi_find_states(borrow, &spi->dev);
	if (!ret && !borrow->pinctrl)
		ret = stp_spi_find_states(borrow, spi->controller->dev.parent);
	if (ret)
		return ERR_PTR(dev_err_probe(&spi->dev, ret, "cannot get the pinctrl states\n"));

	return borrow->pinctrl ? borrow : NULL;
}
