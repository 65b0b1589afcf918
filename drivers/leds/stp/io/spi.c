// SPDX-License-Identifier: GPL-2.0
/* A chain as an SPI device: whole frames, in messages that are prepared once. */

#include "spi.h"

struct stp_spi {
	u8 *bytes;			/* an allocation of its own, to be safe for DMA */
	unsigned int len;
	unsigned int padding;		/* leading bytes that fall off the end of the chain */
	struct spi_message *messages;	/* more than one if the controller limits their size */
	unsigned int nr_messages;
	struct spi_message *slot_message;
};

static int stp_spi_send_claimed(struct stp_chain *chain, struct stp_timing *timing)
{
	struct stp_spi *spi = chain->spi;
	/* Only the modulator asks for a time to latch, and its next frame will soon follow. */
	struct spi_message *messages = timing->latch_at && spi->slot_message ? spi->slot_message :
									       spi->messages;
	unsigned int i;
	int ret = 0;

	if (stp_shares_bus(chain))
		return stp_shared_send(chain, messages, spi->nr_messages, timing);

	for (i = 0; !ret && i < spi->nr_messages; i++)
		ret = spi_sync_locked(chain->spi_ctlr->device, stp_spi_reuse(&messages[i]));
	return ret ?: stp_spi_latch(chain, timing);
}

static int stp_spi_send(struct stp_chain *chain, const unsigned long *frame,
			struct stp_timing *timing)
{
	struct stp_spi *spi = chain->spi;
	int ret = 0;

	/* An earlier failure may have left the pins in either of these states. */
	if (IS_ENABLED(CONFIG_LEDS_STP_DETECT) && chain->step)
		ret = stp_spi_return_pins(chain);
	if (!ret && chain->gpio->le_may_be_high)
		ret = stp_latch_set(chain, false);
	if (ret)
		return ret;

	stp_pack(spi->bytes + spi->padding, frame, spi->len - spi->padding);

	/* One message that includes its latch is safe from other devices as it is. */
	if (chain->spi_ctlr->le != STP_LE_GPIO && spi->nr_messages == 1) {
		timing->started_at = stp_timing_now(timing);
		return spi_sync(chain->spi_ctlr->device, stp_spi_reuse(spi->messages)) ?:
		       stp_spi_latch(chain, timing);
	}

	stp_spi_claim(chain);
	timing->started_at = stp_timing_now(timing);
	ret = stp_spi_send_claimed(chain, timing);
	stp_spi_release(chain);
	return ret;
}

static void stp_spi_park(struct stp_chain *chain)
{
	const struct stp_spi_ctlr *ctlr = chain->spi_ctlr;

	/* A chip select that stays active would make the chain the only device on its bus. */
	if (ctlr->le != STP_LE_CS_LOW || !ctlr->le_steerable || stp_shares_bus(chain))
		return;

	stp_spi_claim(chain);
	stp_spi_transfer_with_le(chain, &(struct spi_transfer) { }, false, 0);
	stp_spi_release(chain);
}

static u32 stp_spi_hz(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	bool cascaded = config->nr_bits > config->part->outputs;
	u32 limit_hz = NSEC_PER_SEC / 2 / stp_part_half_clock_ns(config->part, cascaded);

	return min_not_zero(chain->spi_ctlr->device->max_speed_hz, limit_hz);
}

static int stp_spi_build_messages(struct stp_chain *chain, struct stp_spi *spi)
{
	const struct stp_spi_ctlr *ctlr = chain->spi_ctlr;
	const struct stp_part *part = chain->config.part;
	size_t piece = min_t(size_t, spi->len, spi_max_transfer_size(ctlr->device));
	unsigned int i, nr_pieces = DIV_ROUND_UP(spi->len, piece);
	struct device *dev = chain->dev;
	struct spi_transfer *transfers;

	spi->nr_messages = spi->len > spi_max_message_size(ctlr->device) ? nr_pieces : 1;
	if (spi->nr_messages > 1 && ctlr->le == STP_LE_CS_LOW)
		return dev_err_probe(dev, -EINVAL,
				     "%pfw: latch-gpios is missing, and a frame exceeds one SPI message\n",
				     dev_fwnode(dev));

	spi->bytes = devm_kzalloc(dev, spi->len, GFP_KERNEL);
	spi->messages = devm_kcalloc(dev, spi->nr_messages, sizeof(*spi->messages), GFP_KERNEL);
	transfers = devm_kcalloc(dev, nr_pieces + 1, sizeof(*transfers), GFP_KERNEL);
	if (!spi->bytes || !spi->messages || !transfers)
		return -ENOMEM;

	for (i = 0; i < spi->nr_messages; i++)
		spi_message_init(&spi->messages[i]);

	for (i = 0; i < nr_pieces; i++) {
		transfers[i].tx_buf = spi->bytes + i * piece;
		transfers[i].len = min(piece, spi->len - i * piece);
		transfers[i].cs_off = ctlr->le == STP_LE_CS_HIGH;
		spi_message_add_tail(&transfers[i], &spi->messages[i % spi->nr_messages]);
	}

	/* The last clock's second half is usually set-up time enough for LE. */
	if (ctlr->le != STP_LE_GPIO && NSEC_PER_SEC / 2 / stp_spi_hz(chain) < part->le_setup_ns)
		transfers[nr_pieces - 1].delay = stp_spi_delay_ns(part->le_setup_ns);

	/* The pulse is an empty transfer, which the core never reaches after an error. */
	if (ctlr->le == STP_LE_CS_HIGH) {
		transfers[nr_pieces].delay = stp_spi_delay_ns(part->le_pulse_ns);
		spi_message_add_tail(&transfers[nr_pieces], &spi->messages[spi->nr_messages - 1]);
	}
	return 0;
}

static int stp_spi_optimize(struct stp_chain *chain, struct spi_message *message)
{
	/* Behind spi-mux the core leaves this unset, and yet follows it at the release. */
	message->spi = chain->spi_ctlr->device;
	return devm_spi_optimize_message(chain->dev, message->spi, message);
}

/*
 * The modulator's frames leave the chip select active. Moving it is a twelfth of a
 * slot's CPU time, and serves no purpose on a bus of the chain's own. A
 * controller that idles may forget that it has selected, so that one is left out.
 */
static int stp_spi_build_slot_message(struct stp_chain *chain, struct stp_spi *spi)
{
	const struct stp_spi_ctlr *ctlr = chain->spi_ctlr;
	const struct stp_config *config = &chain->config;
	struct device *dev = chain->dev;
	struct spi_transfer *transfer;

	if ((!config->has_levels && !config->nr_rows) || !config->has_latch_gpio ||
	    config->shared_bus || ctlr->idles || spi->len > spi_max_transfer_size(ctlr->device))
		return 0;

	spi->slot_message = devm_kzalloc(dev, sizeof(*spi->slot_message), GFP_KERNEL);
	transfer = devm_kzalloc(dev, sizeof(*transfer), GFP_KERNEL);
	if (!spi->slot_message || !transfer)
		return -ENOMEM;

	*transfer = (struct spi_transfer) { .tx_buf = spi->bytes, .len = spi->len, .cs_change = 1 };
	spi_message_init_with_transfers(spi->slot_message, transfer, 1);
	return stp_spi_optimize(chain, spi->slot_message);
}

static void stp_spi_return_cs(void *data)
{
	struct spi_device *device = data;

	device->mode &= ~SPI_NO_CS;
}

static int stp_spi_set_up(struct stp_chain *chain)
{
	struct spi_device *device = chain->spi_ctlr->device;
	int ret;

	device->max_speed_hz = stp_spi_hz(chain);
	device->mode &= ~(SPI_MODE_X_MASK | SPI_LSB_FIRST);
	device->bits_per_word = BITS_PER_BYTE;
	ret = spi_setup(device);
	if (ret)
		return dev_err_probe(&device->dev, ret, "cannot set up SPI mode 0\n");

	if (!chain->spi_ctlr->le_gpio)
		return 0;

	/* The core now leaves the GPIO to us, and still selects inside the controller. */
	device->mode |= SPI_NO_CS;
	return devm_add_action_or_reset(&device->dev, stp_spi_return_cs, device);
}

/* The core remembers a chip select that was left active, but the controller may not. */
static int stp_spi_resume(struct stp_chain *chain)
{
	struct spi_device *device = chain->spi_ctlr->device;
	u32 no_cs = device->mode & SPI_NO_CS;
	int ret;

	device->mode &= ~SPI_NO_CS;
	ret = spi_setup(device);
	device->mode |= no_cs;
	return ret;
}

static void stp_spi_warn_of_plain_cs(struct stp_chain *chain)
{
	const struct stp_spi_ctlr *ctlr = chain->spi_ctlr;
	const struct stp_config *config = &chain->config;
	struct device *dev = chain->dev;

	if (config->shared_bus)
		dev_warn(dev, "traffic for other devices on this bus will show on the LEDs, use latch-gpios or spi-cs-high\n");
	if (config->has_lines)
		dev_warn(dev, "a failed transfer would show on the GPIO lines, use latch-gpios or spi-cs-high\n");
	if (ctlr->cs_drops)
		dev_warn(dev, "this controller may drop its chip select within a frame, use cs-gpios or latch-gpios\n");
	if (config->vdd_switches && (config->shared_bus || !ctlr->le_steerable))
		dev_warn(dev, "the chip select will drive LE high while vdd-supply is off, use latch-gpios\n");
}

static int stp_spi_start(struct stp_chain *chain)
{
	bool le_rests_high = chain->spi_ctlr->le == STP_LE_CS_LOW;
	struct stp_spi *spi = chain->spi;
	unsigned int i;
	int ret;

	ret = stp_gpio_start(chain) ?: stp_spi_set_up(chain);
	if (ret)
		return ret;

	for (i = 0; !ret && i < spi->nr_messages; i++)
		ret = stp_spi_optimize(chain, &spi->messages[i]);
	if (!ret)
		ret = stp_spi_build_slot_message(chain, spi);
	if (ret)
		return dev_err_probe(chain->dev, ret, "the controller refuses the frame\n");

	/* While LE rests high, any edge on a floating CLK would show. */
	if (le_rests_high)
		ret = stp_spi_keep_awake(chain);
	if (IS_ENABLED(CONFIG_LEDS_STP_DETECT) && !ret)
		ret = stp_spi_step_start(chain);
	if (!ret && le_rests_high)
		stp_spi_warn_of_plain_cs(chain);
	return ret;
}

static const struct stp_bus_ops stp_spi_ops = {
	.start = stp_spi_start,
	.send = stp_spi_send,
	.park = stp_spi_park,
	.resume = stp_spi_resume,
};

int stp_spi_init(struct stp_chain *chain)
{
	struct stp_spi *spi = devm_kzalloc(chain->dev, sizeof(*spi), GFP_KERNEL);
	int ret;

	if (!spi)
		return -ENOMEM;

	chain->spi = spi;
	chain->bus = &stp_spi_ops;
	ret = stp_spi_inspect_controller(chain) ?: stp_gpio_init(chain, chain->spi_ctlr->le_gpio);
	if (!ret && stp_shares_bus(chain))
		ret = stp_shared_init(chain);
	if (ret)
		return ret;

	/*
	 * A neighbour in mode 2 or 3 leaves CLK high, and some controllers lower
	 * it only as they select. Without a chip select, the first edge is then lost.
	 */
	spi->padding = chain->spi_ctlr->le == STP_LE_CS_HIGH && stp_shares_bus(chain);
	spi->len = spi->padding + chain->config.nr_bits / BITS_PER_BYTE;

	ret = stp_spi_build_messages(chain, spi);
	if (IS_ENABLED(CONFIG_LEDS_STP_DETECT) && !ret)
		ret = stp_spi_step_init(chain);
	return ret;
}
