// SPDX-License-Identifier: GPL-2.0
/* A chain as an SPI device: whole frames, in messages that are prepared once. */

#include <linux/jiffies.h>
#include <linux/minmax.h>
#include <linux/property.h>

#include "spi.h"

/* How often a frame that another device's message has spoilt is sent again at once. */
#define STP_SPI_TRIES	4
/* After this long without its messages, another device is taken to have gone quiet. */
#define STP_SPI_QUIET_JIFFIES	(HZ / 10)

/* The SPI core would call whatever completion a message was last given, by us or by itself. */
static struct spi_message *stp_spi_reuse(struct spi_message *message)
{
	message->complete = NULL;
	return message;
}

static void stp_spi_latched_now(struct stp_timing *timing)
{
	timing->sent_at = stp_timing_now(timing);
	timing->latch_at = timing->sent_at;
}

static void stp_spi_complete(void *context)
{
	struct stp_spi *spi = context;
	int ret = spi->messages->status;

	/* A controller that finishes a message by itself lets the next one start first. */
	if (!ret && !stp_spi_is_in_pump(spi)) {
		spi->completes_late = true;
		ret = -EBUSY;
	}

	spi->bus.latch_error = ret ?: stp_latch_pulse(&spi->bus, stp_latch_set);
	complete(&spi->bus.latched);
}

/*
 * Pulses LE from the message's completion, so that no other message can come
 * between the two. The price is that the pulse cannot wait for the time asked.
 */
static int stp_spi_send_in_queue(struct stp_spi *spi)
{
	int ret;

	spi->messages->complete = stp_spi_complete;
	spi->messages->context = spi;
	ret = spi_async(spi->device, spi->messages);
	if (ret)
		return ret;

	wait_for_completion(&spi->bus.latched);
	return spi->bus.latch_error;
}

/* Returns -EBUSY if another device's clocks may have got into the frame. */
static int stp_spi_send_claimed(struct stp_spi *spi, struct stp_timing *timing)
{
	struct spi_message *messages = spi->messages;
	unsigned int i;
	int ret;

	if (spi->contested && time_after(jiffies, spi->foreign_at + STP_SPI_QUIET_JIFFIES))
		spi->contested = false;

	if (spi->contested && !spi->completes_late && spi->nr_messages == 1 &&
	    stp_pin_is_atomic(&spi->bus.le)) {
		ret = stp_spi_send_in_queue(spi);
		stp_spi_latched_now(timing);
		return ret;
	}

	/* Only the modulator asks for a time to latch, and its next frame will soon follow. */
	if (timing->latch_at && spi->slot_message)
		messages = spi->slot_message;

	for (i = 0; i < spi->nr_messages; i++) {
		ret = i ? stp_spi_check_collision(spi) : stp_spi_drain_queue(spi);
		if (!ret)
			ret = spi_sync_locked(spi->device, stp_spi_reuse(&messages[i]));
		if (ret)
			return ret;
	}

	stp_spi_block_messages(spi);
	ret = stp_spi_check_collision(spi);
	if (!ret && spi->le == STP_LE_GPIO)
		ret = stp_latch_pulse_at(&spi->bus, timing);
	else
		stp_spi_latched_now(timing);
	stp_spi_unblock_messages(spi);
	return ret;
}

static int stp_spi_send(struct stp_bus *bus, const unsigned long *frame, struct stp_timing *timing)
{
	struct stp_spi *spi = to_stp_spi(bus);
	ktime_t latch_at = timing->latch_at;
	unsigned int tries = STP_SPI_TRIES;
	int ret = 0;

	/* An earlier failure may have left the pins in either of these states. */
	if (IS_ENABLED(CONFIG_LEDS_STP_DETECT) && spi->pins_away)
		ret = stp_spi_return_pins(spi);
	if (!ret && bus->le_may_be_high)
		ret = stp_latch_set(bus, false);
	if (ret)
		return ret;

	stp_pack(spi->bytes + spi->padding, frame, spi->len - spi->padding);

	/* One message that includes its latch is safe from other devices as it is. */
	if (spi->le != STP_LE_GPIO && spi->nr_messages == 1) {
		timing->started_at = stp_timing_now(timing);
		ret = spi_sync(spi->device, stp_spi_reuse(spi->messages));
		stp_spi_latched_now(timing);
		return ret;
	}

	stp_spi_claim(spi);
	timing->started_at = stp_timing_now(timing);
	do {
		timing->latch_at = latch_at;
		ret = stp_spi_send_claimed(spi, timing);
		spi->contested |= ret == -EBUSY;
	} while (ret == -EBUSY && --tries);
	stp_spi_release(spi);
	return ret;
}

static void stp_spi_park(struct stp_bus *bus)
{
	struct stp_spi *spi = to_stp_spi(bus);

	/* A select that stays active would make the chain the only device on its bus. */
	if (spi->le != STP_LE_CS_LOW || !spi->le_steerable || bus->chain->config.shared_bus)
		return;

	stp_spi_claim(spi);
	stp_spi_transfer_with_le(spi, &(struct spi_transfer) { }, false, 0);
	stp_spi_release(spi);
}

static u32 stp_spi_hz(struct stp_spi *spi)
{
	const struct stp_config *config = &spi->bus.chain->config;
	bool cascaded = config->nr_bits > config->part->outputs;
	u32 limit_hz = NSEC_PER_SEC / 2 / stp_part_half_clock_ns(config->part, cascaded);

	return min_not_zero(spi->device->max_speed_hz, limit_hz);
}

static int stp_spi_build_messages(struct stp_spi *spi)
{
	const struct stp_part *part = spi->bus.chain->config.part;
	size_t piece = min_t(size_t, spi->len, spi_max_transfer_size(spi->device));
	unsigned int i, nr_pieces = DIV_ROUND_UP(spi->len, piece);
	struct device *dev = &spi->device->dev;
	struct spi_transfer *transfers;

	spi->nr_messages = spi->len > spi_max_message_size(spi->device) ? nr_pieces : 1;
	if (spi->nr_messages > 1 && spi->le == STP_LE_CS_LOW)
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
		transfers[i].cs_off = spi->le == STP_LE_CS_HIGH;
		spi_message_add_tail(&transfers[i], &spi->messages[i % spi->nr_messages]);
	}

	/* The last clock's second half is usually set-up time enough for LE. */
	if (spi->le != STP_LE_GPIO && NSEC_PER_SEC / 2 / stp_spi_hz(spi) < part->le_setup_ns)
		transfers[nr_pieces - 1].delay = stp_spi_delay_ns(part->le_setup_ns);

	/* The pulse is an empty transfer, which the core never reaches after an error. */
	if (spi->le == STP_LE_CS_HIGH) {
		transfers[nr_pieces].delay = stp_spi_delay_ns(part->le_pulse_ns);
		spi_message_add_tail(&transfers[nr_pieces], &spi->messages[spi->nr_messages - 1]);
	}
	return 0;
}

static int stp_spi_optimize(struct stp_spi *spi, struct spi_message *message)
{
	/* Behind spi-mux the core leaves this unset, and yet follows it at the release. */
	message->spi = spi->device;
	return devm_spi_optimize_message(&spi->device->dev, spi->device, message);
}

/*
 * The modulator's frames leave the select active. Moving it is a twelfth of a
 * slot's CPU time, and serves no purpose on a bus of the chain's own. A
 * controller that idles may forget that it has selected, so that one is left out.
 */
static int stp_spi_build_slot_message(struct stp_spi *spi)
{
	const struct stp_config *config = &spi->bus.chain->config;
	struct device *dev = &spi->device->dev;
	struct spi_transfer *transfer;

	if ((!config->has_levels && !config->nr_rows) || !config->has_latch_gpio ||
	    config->shared_bus || spi->idles || spi->len > spi_max_transfer_size(spi->device))
		return 0;

	spi->slot_message = devm_kzalloc(dev, sizeof(*spi->slot_message), GFP_KERNEL);
	transfer = devm_kzalloc(dev, sizeof(*transfer), GFP_KERNEL);
	if (!spi->slot_message || !transfer)
		return -ENOMEM;

	*transfer = (struct spi_transfer) { .tx_buf = spi->bytes, .len = spi->len, .cs_change = 1 };
	spi_message_init_with_transfers(spi->slot_message, transfer, 1);
	return stp_spi_optimize(spi, spi->slot_message);
}

static void stp_spi_return_select(void *data)
{
	struct spi_device *device = data;

	device->mode &= ~SPI_NO_CS;
}

static int stp_spi_set_up(struct stp_spi *spi)
{
	struct spi_device *device = spi->device;
	int ret;

	device->max_speed_hz = stp_spi_hz(spi);
	device->mode &= ~(SPI_MODE_X_MASK | SPI_LSB_FIRST);
	device->bits_per_word = BITS_PER_BYTE;
	ret = spi_setup(device);
	if (ret)
		return dev_err_probe(&device->dev, ret, "cannot set up SPI mode 0\n");

	spi->bus.clock_hz = device->max_speed_hz;
	if (spi->le != STP_LE_GPIO || spi->bus.chain->config.has_latch_gpio)
		return 0;

	/* The core now leaves the select's GPIO to us, and still selects inside the controller. */
	device->mode |= SPI_NO_CS;
	return devm_add_action_or_reset(&device->dev, stp_spi_return_select, device);
}

/* The core remembers a select that was left active, but the controller may have forgotten. */
static int stp_spi_resume(struct stp_bus *bus)
{
	struct spi_device *device = to_stp_spi(bus)->device;
	u32 no_cs = device->mode & SPI_NO_CS;
	int ret;

	device->mode &= ~SPI_NO_CS;
	ret = spi_setup(device);
	device->mode |= no_cs;
	return ret;
}

static void stp_spi_warn_of_plain_select(struct stp_spi *spi)
{
	const struct stp_config *config = &spi->bus.chain->config;
	struct device *dev = &spi->device->dev;

	if (config->shared_bus)
		dev_warn(dev, "traffic for other devices on this bus will show on the LEDs, use latch-gpios or spi-cs-high\n");
	if (config->has_lines)
		dev_warn(dev, "a failed transfer would show on the GPIO lines, use latch-gpios or spi-cs-high\n");
	if (spi->select_drops)
		dev_warn(dev, "this controller may drop its select within a frame, use cs-gpios or latch-gpios\n");
	if (config->vdd_switches && (config->shared_bus || !spi->le_steerable))
		dev_warn(dev, "the select will drive LE high while vdd-supply is off, use latch-gpios\n");
}

static int stp_spi_start(struct stp_bus *bus)
{
	struct stp_spi *spi = to_stp_spi(bus);
	struct device *dev = bus->chain->dev;
	unsigned int i;
	int ret;

	ret = gpiod_direction_output(bus->le.gpio, 0) ?: gpiod_direction_input(bus->sdo.gpio);
	if (ret)
		return dev_err_probe(dev, ret, "cannot set the direction of a GPIO\n");

	ret = stp_spi_set_up(spi);
	if (ret)
		return ret;

	for (i = 0; !ret && i < spi->nr_messages; i++)
		ret = stp_spi_optimize(spi, &spi->messages[i]);
	if (!ret)
		ret = stp_spi_build_slot_message(spi);
	if (ret)
		return dev_err_probe(dev, ret, "the controller refuses the frame\n");

	/* While LE rests high, any edge on a floating CLK would show. */
	if (spi->le == STP_LE_CS_LOW)
		ret = stp_spi_keep_awake(spi);
	if (IS_ENABLED(CONFIG_LEDS_STP_DETECT) && !ret)
		ret = stp_spi_step_start(spi);
	if (!ret && spi->le == STP_LE_CS_LOW)
		stp_spi_warn_of_plain_select(spi);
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
	const struct stp_config *config = &chain->config;
	int ret;

	if (!spi)
		return -ENOMEM;

	chain->bus = &spi->bus;
	spi->bus.chain = chain;
	spi->bus.ops = &stp_spi_ops;
	spi->device = to_spi_device(chain->dev);

	ret = stp_spi_inspect_controller(spi);
	if (!ret && config->has_latch_gpio)
		ret = stp_pin_get(chain, &spi->bus.le, "latch");
	if (ret)
		return ret;

	/*
	 * A neighbour in mode 2 or 3 leaves CLK high, and some controllers lower
	 * it only as they select. Without a select, the first edge is then lost.
	 */
	spi->padding = spi->le == STP_LE_CS_HIGH && config->shared_bus;
	spi->len = spi->padding + config->nr_bits / BITS_PER_BYTE;

	ret = stp_latch_init(&spi->bus) ?: stp_spi_build_messages(spi);
	if (IS_ENABLED(CONFIG_LEDS_STP_DETECT) && !ret)
		ret = stp_spi_step_init(spi);
	return ret;
}
