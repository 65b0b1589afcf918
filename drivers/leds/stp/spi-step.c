// SPDX-License-Identifier: GPL-2.0
#include <linux/minmax.h>
#include <linux/property.h>
#include <linux/string.h>
#include <linux/units.h>

#include "bitbang.h"
#include "latch.h"
#include "spi-borrow.h"
#include "spi-step.h"
#include "stepper.h"

#define STP_STEP_BYTES	32
/* SDO is weak, and its wire runs back the whole length of the chain. */
#define STP_STEP_MAX_HZ	(5 * HZ_PER_MHZ)

/**
 * struct stp_spi_stepper - single clocks on SPI
 * @stepper: what the layers above see of it
 * @spi: the chain
 * @config: its description
 * @select: what LE is
 * @claim: held from begin to end
 * @latch: LE, if that is a GPIO
 * @borrow: the pins as GPIOs, or NULL if clocks come from the controller
 * @sdo: SDO, if it has a GPIO of its own
 * @loopback: SDO is read through MISO
 * @samples_late: the controller samples MISO after each clock
 * @last_sample: if so, SDO as it is since the last clock
 * @le_high: the level at which a select as LE is held
 * @tx: a buffer that is safe for DMA
 * @rx: another
 */
struct stp_spi_stepper {
	struct stp_stepper stepper;
	struct spi_device *spi;
	const struct stp_config *config;
	const struct stp_spi_select *select;
	struct stp_spi_claim *claim;
	struct stp_latch *latch;
	struct stp_spi_borrow *borrow;
	struct stp_pin sdo;
	bool loopback;
	bool samples_late;
	bool last_sample;
	bool le_high;
	u8 *tx;
	u8 *rx;
};

static struct stp_spi_stepper *to_stp_spi_stepper(struct stp_stepper *stepper)
{
	return container_of(stepper, struct stp_spi_stepper, stepper);
}

static int stp_spi_step(struct stp_spi_stepper *step, struct spi_transfer *transfer)
{
	struct spi_device *spi = step->spi;
	int ret;

	/* Data needs the pins. On a shared bus so does any message, as borrowing pauses them. */
	if (transfer->len || step->config->shared_bus) {
		ret = stp_spi_give_back(step->borrow);
		if (ret)
			return ret;
	}

	transfer->speed_hz = max(min_t(u32, spi->max_speed_hz, STP_STEP_MAX_HZ),
				 spi->controller->min_speed_hz);
	ret = stp_spi_select_step(step->select, spi, transfer, step->le_high,
				  max(step->config->part->le_pulse_ns,
				      step->config->part->le_setup_ns));
	if (ret)
		return ret;

	return stp_spi_check(step->claim);
}

static int stp_spi_set_le(struct stp_stepper *stepper, bool high)
{
	struct stp_spi_stepper *step = to_stp_spi_stepper(stepper);

	if (step->select->le != STP_LE_GPIO) {
		step->le_high = high;
		return stp_spi_step(step, &(struct spi_transfer) { });
	}

	/* Borrowed pins keep other devices out. Otherwise their bits must not be latched. */
	if (high && !stp_spi_is_borrowed(step->borrow) && stp_spi_check(step->claim))
		return -EBUSY;
	return stp_latch_set(step->latch, high);
}

static int stp_spi_clock(struct stp_stepper *stepper, bool sdi, unsigned int count)
{
	struct stp_spi_stepper *step = to_stp_spi_stepper(stepper);
	struct spi_transfer transfer = { .tx_buf = step->tx, .len = count, .bits_per_word = 1 };
	struct stp_bitbang *pins;
	int ret;

	if (step->borrow) {
		pins = stp_spi_borrow(step->borrow);
		return IS_ERR(pins) ? PTR_ERR(pins) : stp_bitbang_clock(pins, sdi, count);
	}
	if (!count)
		return stp_spi_check(step->claim);

	memset(step->tx, sdi, count);
	if (step->samples_late)
		transfer.rx_buf = step->rx;
	ret = stp_spi_step(step, &transfer);
	step->last_sample = step->rx[count - 1] & 1;
	return ret;
}

/* A sample taken after one clock is the one that was wanted before the next. */
static u8 stp_spi_realign(struct stp_spi_stepper *step, u8 samples)
{
	bool first = step->last_sample;

	if (!step->samples_late)
		return samples;

	step->last_sample = samples & 1;
	return first << 7 | samples >> 1;
}

static int stp_spi_exchange_on_miso(struct stp_spi_stepper *step, u8 *bytes, unsigned int len)
{
	size_t limit = min_t(size_t, STP_STEP_BYTES, spi_max_transfer_size(step->spi));
	unsigned int i;
	int ret;

	while (len) {
		struct spi_transfer transfer = {
			.tx_buf = step->tx, .rx_buf = step->rx, .len = min_t(size_t, len, limit),
		};

		memcpy(step->tx, bytes, transfer.len);
		ret = stp_spi_step(step, &transfer);
		if (ret)
			return ret;

		for (i = 0; i < transfer.len; i++)
			*bytes++ = stp_spi_realign(step, step->rx[i]);
		len -= transfer.len;
	}
	return 0;
}

static int stp_spi_exchange(struct stp_stepper *stepper, u8 *bytes, unsigned int len)
{
	struct stp_spi_stepper *step = to_stp_spi_stepper(stepper);
	const struct stp_pin *sdo = step->borrow ? stp_spi_borrowed_sdo(step->borrow) : &step->sdo;
	int ret;

	if (step->loopback)
		return stp_spi_exchange_on_miso(step, bytes, len);

	ret = stp_spi_clock(stepper, false, 0);
	if (ret)
		return ret;

	return stp_stepper_exchange_on_pin(stepper, sdo, step->config->part->sdo_delay_ns, bytes,
					   len);
}

static void stp_spi_sample_late(struct stp_stepper *stepper)
{
	struct stp_spi_stepper *step = to_stp_spi_stepper(stepper);

	step->samples_late = true;
	/* Clocks from borrowed pins take no sample, which would lose the first result. */
	if (step->borrow)
		stepper->clock_lacks = "sdo-gpios on this controller";
}

static int stp_spi_begin(struct stp_stepper *stepper)
{
	struct stp_spi_stepper *step = to_stp_spi_stepper(stepper);
	int ret = 0;

	stp_spi_claim(step->claim);

	/* This lowers a select as LE, and lets messages that are already queued finish. */
	step->le_high = false;
	if (step->select->le != STP_LE_GPIO || step->config->shared_bus)
		ret = stp_spi_step(step, &(struct spi_transfer) { });
	if (ret)
		stp_spi_release(step->claim);
	return ret;
}

static void stp_spi_end(struct stp_stepper *stepper)
{
	struct stp_spi_stepper *step = to_stp_spi_stepper(stepper);

	/* If the first fails, the next frame tries again. A failed message deselects anyway. */
	stp_spi_give_back(step->borrow);
	if (step->select->le != STP_LE_GPIO)
		stp_spi_set_le(stepper, step->select->le == STP_LE_CS_LOW);

	stp_spi_release(step->claim);
}

static const struct stp_stepper_ops stp_spi_stepper_ops = {
	.begin = stp_spi_begin,
	.end = stp_spi_end,
	.set_le = stp_spi_set_le,
	.clock = stp_spi_clock,
	.exchange = stp_spi_exchange,
	.sample_late = stp_spi_sample_late,
};

int stp_spi_stepper_finish(struct stp_stepper *stepper)
{
	return stp_spi_give_back(to_stp_spi_stepper(stepper)->borrow);
}

/* Trying the pins now lets a missing provider defer the probe. */
static int stp_spi_try_borrowing(struct stp_spi_stepper *step)
{
	struct stp_bitbang *pins;
	int ret;

	ret = stp_spi_begin(&step->stepper);
	if (ret)
		return ret;

	pins = stp_spi_borrow(step->borrow);
	if (!IS_ERR(pins))
		step->stepper.atomic_clock = stp_bitbang_is_atomic(pins);
	stp_spi_end(&step->stepper);
	return PTR_ERR_OR_ZERO(pins);
}

int stp_spi_stepper_start(struct stp_stepper *stepper)
{
	struct stp_spi_stepper *step;
	struct device *dev;
	int ret;

	if (!stepper)
		return 0;

	step = to_stp_spi_stepper(stepper);
	dev = &step->spi->dev;
	if (!step->borrow) {
		ret = stp_pin_make_input(&step->sdo);
		return ret ? dev_err_probe(dev, ret, "cannot set the direction of a GPIO\n") : 0;
	}

	/* On a shared bus, -EBUSY may be only a neighbour's message. A scan will tell. */
	ret = stp_spi_try_borrowing(step);
	if (!ret || (ret == -EBUSY && step->config->shared_bus))
		return 0;

	return dev_err_probe(dev, ret,
			     "%pfw: cannot switch to clk-gpios, sdi-gpios and sdo-gpios; a strict pin controller needs an empty state \"gpio\"\n",
			     dev_fwnode(dev));
}

static bool stp_spi_is_full_duplex(struct spi_device *spi)
{
	return !(spi->controller->flags & (SPI_CONTROLLER_HALF_DUPLEX | SPI_CONTROLLER_NO_RX)) &&
	       !(spi->mode & (SPI_3WIRE | SPI_NO_RX));
}

static const char *stp_spi_stepper_lacks(struct spi_device *spi, const struct stp_config *config,
					 const struct stp_spi_select *select)
{
	if (!config->sdo_loopback && !config->has_sdo_gpio)
		return "st,sdo-loopback or sdo-gpios";
	if (!config->has_sdo_gpio && !stp_spi_is_full_duplex(spi))
		return "sdo-gpios, as this controller is half duplex";
	if (!select->holds)
		return "latch-gpios on this controller";
	return NULL;
}

static int stp_spi_find_clocks(struct stp_spi_stepper *step)
{
	struct spi_device *spi = step->spi;
	bool has_words = spi_is_bpw_supported(spi, 1);

	/* A key has one clock with LE high, which is with a plain select inactive. */
	if (!step->select->steerable || (has_words && step->select->clocks_need_le_low))
		step->stepper.clock_lacks = "latch-gpios on this controller";
	if (has_words)
		return step->loopback ? 0 : stp_pin_get(&step->sdo, &spi->dev, "sdo");
	if (step->stepper.clock_lacks)
		return 0;

	step->borrow = stp_spi_borrow_create(spi, step->config, step->claim);
	if (IS_ERR(step->borrow))
		return PTR_ERR(step->borrow);

	if (!step->borrow)
		step->stepper.clock_lacks =
			"1-bit SPI words, or clk-gpios, sdi-gpios and a pinctrl state \"gpio\"";

	/* With SDO on a GPIO too, a scan need not switch back and forth. */
	if (step->borrow && step->config->has_sdo_gpio)
		step->loopback = false;
	return 0;
}

struct stp_stepper *stp_spi_stepper_create(struct spi_device *spi, const struct stp_config *config,
					   const struct stp_spi_select *select,
					   struct stp_spi_claim *claim, struct stp_latch *latch,
					   const char **lacks)
{
	struct stp_spi_stepper *step;
	int ret;

	*lacks = stp_spi_stepper_lacks(spi, config, select);
	if (*lacks)
		return NULL;

	step = devm_kzalloc(&spi->dev, sizeof(*step), GFP_KERNEL);
	if (!step)
		return ERR_PTR(-ENOMEM);

	step->tx = devm_kzalloc(&spi->dev, STP_STEP_BYTES, GFP_KERNEL);
	step->rx = devm_kzalloc(&spi->dev, STP_STEP_BYTES, GFP_KERNEL);
	if (!step->tx || !step->rx)
		return ERR_PTR(-ENOMEM);

	step->stepper.ops = &stp_spi_stepper_ops;
	step->spi = spi;
	step->config = config;
	step->select = select;
	step->claim = claim;
	step->latch = latch;
	step->loopback = config->sdo_loopback && stp_spi_is_full_duplex(spi);

	ret = stp_spi_find_clocks(step);
	if (ret)
		return ERR_PTR(ret);

	*lacks = step->stepper.clock_lacks;
	return *lacks && !step->loopback ? NULL : &step->stepper;
}
