// SPDX-License-Identifier: GPL-2.0
/*
 * Single-stepping on SPI, for read-back and detection. The clocks are 1-bit
 * words. From a controller that has none, the pins are borrowed as GPIOs.
 */

#include <linux/pinctrl/consumer.h>
#include <linux/units.h>

#include "spi.h"

#define STP_STEP_BYTES	32U
/* SDO is weak, and its wire runs back the whole length of the chain. */
#define STP_STEP_MAX_HZ	(5 * HZ_PER_MHZ)

struct stp_spi_step {
	u8 *tx, *rx;
	bool loopback;			/* SDO is read through MISO */
	bool samples_late;		/* the controller samples MISO after each clock */
	bool last_sample;		/* if so, SDO as it is since the last clock */
	bool le_high;			/* the level at which a chip select is held */
	struct pinctrl *pinctrl;	/* set if the pins are to be borrowed as GPIOs */
	struct pinctrl_state *spi_state, *gpio_state;
	bool borrowed;			/* they are GPIOs now, and all messages are blocked */
	bool pins_away;			/* the controller may not have them */
};

static int stp_spi_check_collision(struct stp_chain *chain)
{
	return stp_shares_bus(chain) ? stp_shared_check(chain) : 0;
}

/* After an error, this has to be called again before any message. */
int stp_spi_return_pins(struct stp_chain *chain)
{
	struct stp_spi_step *step = chain->spi_step;
	int ret;

	if (!step->pins_away)
		return 0;

	stp_gpio_return(chain);
	ret = pinctrl_select_state(step->pinctrl, step->spi_state);
	step->pins_away = ret;
	if (step->borrowed && stp_shares_bus(chain))
		stp_shared_hold(chain, STP_BLOCK, false);
	step->borrowed = false;
	return ret;
}

/*
 * The GPIOs are held no longer than the state is. Requesting one takes the pin
 * from SPI on some pin controllers, and others refuse while SPI has it.
 */
static int stp_spi_borrow_pins(struct stp_chain *chain)
{
	struct stp_spi_step *step = chain->spi_step;
	int ret;

	if (step->borrowed)
		return 0;

	/* Another device's message would go nowhere while its pins are away. */
	if (stp_shares_bus(chain))
		stp_shared_hold(chain, STP_BLOCK, true);
	step->borrowed = true;
	step->pins_away = true;

	ret = stp_spi_check_collision(chain) ?:
	      pinctrl_select_state(step->pinctrl, step->gpio_state) ?: stp_gpio_borrow(chain);
	if (ret)
		stp_spi_return_pins(chain);
	return ret;
}

static int stp_spi_step(struct stp_chain *chain, struct spi_transfer *transfer)
{
	const struct stp_spi_ctlr *ctlr = chain->spi_ctlr;
	const struct stp_part *part = chain->config.part;
	int ret;

	/* Data needs the pins. On a shared bus so does any message, as borrowing blocks them. */
	if (transfer->len || stp_shares_bus(chain)) {
		ret = stp_spi_return_pins(chain);
		if (ret)
			return ret;
	}

	transfer->speed_hz = max(min_t(u32, ctlr->device->max_speed_hz, STP_STEP_MAX_HZ),
				 ctlr->min_hz);
	return stp_spi_transfer_with_le(chain, transfer, chain->spi_step->le_high,
					max(part->le_pulse_ns, part->le_setup_ns)) ?:
	       stp_spi_check_collision(chain);
}

static int stp_spi_set_le(struct stp_chain *chain, bool high)
{
	if (chain->spi_ctlr->le != STP_LE_GPIO) {
		chain->spi_step->le_high = high;
		return stp_spi_step(chain, &(struct spi_transfer) { });
	}

	/* Borrowed pins keep other devices out. Otherwise their bits must not be latched. */
	if (high && !chain->spi_step->borrowed && stp_spi_check_collision(chain))
		return -EBUSY;
	return stp_latch_set(chain, high);
}

static int stp_spi_clock(struct stp_chain *chain, bool sdi, unsigned int count)
{
	struct stp_spi_step *step = chain->spi_step;
	struct spi_transfer transfer = { .tx_buf = step->tx, .len = count, .bits_per_word = 1 };
	int ret;

	if (step->pinctrl)
		return stp_spi_borrow_pins(chain) ?: stp_gpio_clock(chain, sdi, count);
	if (!count)
		return stp_spi_check_collision(chain);

	memset(step->tx, sdi, count);
	if (step->samples_late)
		transfer.rx_buf = step->rx;
	ret = stp_spi_step(chain, &transfer);
	step->last_sample = step->rx[count - 1] & 1;
	return ret;
}

/* A sample taken after one clock is the one that was wanted before the next. */
static u8 stp_spi_realign(struct stp_spi_step *step, u8 samples)
{
	bool first = step->last_sample;

	if (!step->samples_late)
		return samples;

	step->last_sample = samples & 1;
	return first << 7 | samples >> 1;
}

static int stp_spi_exchange(struct stp_chain *chain, u8 *bytes, unsigned int len)
{
	size_t limit = spi_max_transfer_size(chain->spi_ctlr->device);
	struct stp_spi_step *step = chain->spi_step;
	unsigned int i;
	int ret;

	if (!step->loopback)
		return stp_spi_clock(chain, false, 0) ?: stp_gpio_exchange(chain, bytes, len);

	while (len) {
		struct spi_transfer transfer = {
			.tx_buf = step->tx, .rx_buf = step->rx,
			.len = min_t(size_t, min(len, STP_STEP_BYTES), limit),
		};

		memcpy(step->tx, bytes, transfer.len);
		ret = stp_spi_step(chain, &transfer);
		if (ret)
			return ret;

		for (i = 0; i < transfer.len; i++)
			*bytes++ = stp_spi_realign(step, step->rx[i]);
		len -= transfer.len;
	}
	return 0;
}

static void stp_spi_sample_late(struct stp_chain *chain)
{
	chain->spi_step->samples_late = true;
}

static int stp_spi_begin(struct stp_chain *chain)
{
	int ret = 0;

	stp_spi_claim(chain);
	if (stp_shares_bus(chain)) {
		ret = stp_shared_drain(chain);
		/* This waits for a message that is still on the wire. */
		stp_shared_hold(chain, STP_BLOCK, true);
		stp_shared_hold(chain, STP_BLOCK, false);
	}

	/* Only a chip select needs an empty transfer, on which spi-fsl-dspi would hang. */
	if (!ret && chain->spi_ctlr->le != STP_LE_GPIO)
		ret = stp_spi_set_le(chain, false);
	if (ret)
		stp_spi_release(chain);
	return ret;
}

static void stp_spi_end(struct stp_chain *chain)
{
	/* If the first fails, the next frame tries again. A failed message deselects anyway. */
	stp_spi_return_pins(chain);
	if (chain->spi_ctlr->le != STP_LE_GPIO)
		stp_spi_set_le(chain, chain->spi_ctlr->le == STP_LE_CS_LOW);

	stp_spi_release(chain);
}

static const struct stp_step_ops stp_spi_step_ops = {
	.begin = stp_spi_begin,
	.end = stp_spi_end,
	.set_le = stp_spi_set_le,
	.clock = stp_spi_clock,
	.exchange = stp_spi_exchange,
	.sample_late = stp_spi_sample_late,
};

/* Trying the pins now lets a missing provider defer the probe. */
int stp_spi_step_start(struct stp_chain *chain)
{
	struct device *dev = chain->dev;
	int ret;

	if (!chain->step || !chain->spi_step->pinctrl)
		return 0;

	ret = stp_spi_begin(chain);
	if (!ret) {
		ret = stp_spi_borrow_pins(chain);
		stp_spi_end(chain);
	}

	/* On a shared bus, -EBUSY may be only a neighbour's message. A scan will tell. */
	if (!ret || (ret == -EBUSY && stp_shares_bus(chain)))
		return 0;

	return dev_err_probe(dev, ret,
			     "%pfw: cannot switch to clk-gpios, sdi-gpios and sdo-gpios; a strict pin controller needs an empty state \"gpio\"\n",
			     dev_fwnode(dev));
}

static void stp_spi_put_pinctrl(void *pinctrl)
{
	pinctrl_put(pinctrl);
}

/* Leaves step->pinctrl NULL unless @owner has both states. */
static int stp_spi_find_states(struct stp_chain *chain, struct device *owner)
{
	struct stp_spi_step *step = chain->spi_step;
	struct device *dev = chain->dev;
	struct pinctrl *pinctrl;
	int ret;

	if (device_property_match_string(owner, "pinctrl-names", "gpio") < 0)
		return 0;

	pinctrl = pinctrl_get(owner);
	ret = PTR_ERR_OR_ZERO(pinctrl) ?:
	      devm_add_action_or_reset(dev, stp_spi_put_pinctrl, pinctrl);
	if (ret)
		return dev_err_probe(dev, ret, "cannot get the pinctrl states\n");

	step->spi_state = pinctrl_lookup_state(pinctrl, PINCTRL_STATE_DEFAULT);
	step->gpio_state = pinctrl_lookup_state(pinctrl, "gpio");
	if (!IS_ERR(step->spi_state) && !IS_ERR(step->gpio_state))
		step->pinctrl = pinctrl;
	return 0;
}

static const char *stp_spi_reading_needs(struct stp_chain *chain)
{
	if (!chain->config.sdo_loopback && !chain->config.has_sdo_gpio)
		return "st,sdo-loopback or sdo-gpios";
	if (!chain->config.has_sdo_gpio && !chain->spi_ctlr->full_duplex)
		return "sdo-gpios, as this controller is half duplex";
	return chain->spi_ctlr->le_holds ? NULL : "latch-gpios on this controller";
}

/* Returns what the wiring would need for scans, in words, or NULL if it has all. */
const char *stp_spi_scans_need(struct stp_chain *chain)
{
	const struct stp_spi_ctlr *ctlr = chain->spi_ctlr;
	bool has_words = spi_is_bpw_supported(ctlr->device, 1);

	if (!chain->spi_step)
		return stp_spi_reading_needs(chain);
	/* A key has one clock with LE high, which is with a plain chip select inactive. */
	if (!ctlr->le_steerable || (has_words && ctlr->clocks_need_le_low))
		return "latch-gpios on this controller";
	if (!has_words && !chain->spi_step->pinctrl)
		return "1-bit SPI words, or clk-gpios, sdi-gpios and a pinctrl state \"gpio\"";
	/* Clocks from borrowed pins take no sample, which would lose the first result. */
	return !has_words && chain->spi_step->samples_late ? "sdo-gpios on this controller" : NULL;
}

int stp_spi_step_init(struct stp_chain *chain)
{
	const struct stp_spi_ctlr *ctlr = chain->spi_ctlr;
	const struct stp_config *config = &chain->config;
	struct stp_spi_step *step;
	int ret = 0;

	if (stp_spi_reading_needs(chain))
		return 0;

	step = devm_kzalloc(chain->dev, sizeof(*step), GFP_KERNEL);
	if (!step)
		return -ENOMEM;

	chain->spi_step = step;
	step->tx = devm_kzalloc(chain->dev, STP_STEP_BYTES, GFP_KERNEL);
	step->rx = devm_kzalloc(chain->dev, STP_STEP_BYTES, GFP_KERNEL);
	if (!step->tx || !step->rx)
		return -ENOMEM;

	step->loopback = config->sdo_loopback && ctlr->full_duplex;
	if (spi_is_bpw_supported(ctlr->device, 1)) {
		ret = step->loopback ? 0 : stp_gpio_get_sdo(chain);
	} else if (IS_ENABLED(CONFIG_PINCTRL) && ctlr->le_steerable && config->has_clock_gpios) {
		ret = stp_spi_find_states(chain, chain->dev);
		if (!ret && !step->pinctrl)
			ret = stp_spi_find_states(chain, ctlr->dev);
	}

	/* With SDO on a GPIO too, a scan need not switch back and forth. */
	if (step->pinctrl && config->has_sdo_gpio)
		step->loopback = false;

	/* Even without single clocks, MISO tells the chain's length and content. */
	if (!stp_spi_scans_need(chain) || step->loopback)
		chain->step = &stp_spi_step_ops;
	return ret;
}
