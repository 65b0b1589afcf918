// SPDX-License-Identifier: GPL-2.0
/* A chain as an SPI device: whole frames. */

#include <linux/minmax.h>
#include <linux/property.h>

#include "bus.h"
#include "config.h"
#include "latch.h"
#include "pack.h"
#include "spi-claim.h"
#include "spi-select.h"
#include "spi-step.h"

/* How often a frame that another device's message has spoilt is sent again at once. */
#define STP_SPI_TRIES	4

/**
 * struct stp_spi_bus - the messages that carry a frame
 * @bus: what the layers above see of it
 * @spi: the chain
 * @config: its description
 * @select: what LE is
 * @claim: the hold on the controller
 * @latch: LE, if that is a GPIO
 * @padding: bytes that go ahead of the frame, and fall off the end of the chain
 * @len: bytes to send, with @padding
 * @bytes: those bytes, in an allocation of their own to be safe for DMA
 * @messages: prepared once, and sent for every frame
 * @nr_messages: 1, unless the controller limits a message's size
 * @slot_message: for modulating, the frame as a message that leaves the select active, or NULL
 * @contested: another device has been seen to send asynchronously
 * @done: completed by stp_spi_complete()
 * @latch_error: what came of the pulse in stp_spi_complete()
 */
struct stp_spi_bus {
	struct stp_bus bus;
	struct spi_device *spi;
	const struct stp_config *config;
	struct stp_spi_select select;
	struct stp_spi_claim claim;
	struct stp_latch latch;
	unsigned int padding;
	unsigned int len;
	u8 *bytes;
	struct spi_message *messages;
	unsigned int nr_messages;
	struct spi_message *slot_message;
	bool contested;
	struct completion done;
	int latch_error;
};

static struct stp_spi_bus *to_stp_spi_bus(struct stp_bus *bus)
{
	return container_of(bus, struct stp_spi_bus, bus);
}

static void stp_spi_latched_now(struct stp_timing *timing)
{
	timing->sent_at = stp_timing_now(timing);
	timing->latch_at = timing->sent_at;
}

/* The SPI core calls this before it starts on the next message in its queue. */
static void stp_spi_complete(void *context)
{
	struct stp_spi_bus *bus = context;

	if (!bus->messages->status)
		bus->latch_error = stp_latch_pulse(&bus->latch);
	complete(&bus->done);
}

/*
 * Pulses LE from the message's completion, so that no other message can come
 * between the two. The price is that the pulse cannot wait for the time asked.
 */
static int stp_spi_send_in_queue(struct stp_spi_bus *bus)
{
	struct spi_message *message = bus->messages;
	int ret;

	message->complete = stp_spi_complete;
	message->context = bus;
	ret = spi_async(bus->spi, message);
	if (ret)
		return ret;

	wait_for_completion(&bus->done);
	return message->status ? message->status : bus->latch_error;
}

/* Returns -EBUSY if another device's clocks may have got into the frame. */
static int stp_spi_send_claimed(struct stp_spi_bus *bus, struct stp_timing *timing)
{
	struct spi_message *messages = bus->messages;
	unsigned int i;
	int ret;

	if (bus->contested && bus->nr_messages == 1 &&
	    stp_pin_is_atomic(stp_latch_pin(&bus->latch))) {
		ret = stp_spi_send_in_queue(bus);
		stp_spi_latched_now(timing);
		return ret;
	}

	/* Only the modulator asks for a time to latch, and its next frame will soon follow. */
	if (timing->latch_at && bus->slot_message)
		messages = bus->slot_message;

	for (i = 0; i < bus->nr_messages; i++) {
		ret = i ? stp_spi_check(&bus->claim) : 0;
		if (!ret)
			ret = spi_sync_locked(bus->spi, &messages[i]);
		if (ret)
			return ret;
	}

	stp_spi_pause(&bus->claim);
	ret = stp_spi_check(&bus->claim);
	if (!ret && bus->select.le == STP_LE_GPIO)
		ret = stp_latch_pulse_at(&bus->latch, timing);
	else
		stp_spi_latched_now(timing);
	stp_spi_unpause(&bus->claim);
	return ret;
}

static int stp_spi_send_unclaimed(struct stp_spi_bus *bus, struct stp_timing *timing)
{
	int ret;

	timing->started_at = stp_timing_now(timing);
	ret = spi_sync(bus->spi, bus->messages);
	stp_spi_latched_now(timing);
	return ret;
}

static int stp_spi_send(struct stp_bus *base, const unsigned long *frame, struct stp_timing *timing)
{
	struct stp_spi_bus *bus = to_stp_spi_bus(base);
	ktime_t latch_at = timing->latch_at;
	unsigned int tries = STP_SPI_TRIES;
	int ret;

	ret = base->stepper ? stp_spi_stepper_finish(base->stepper) : 0;
	if (ret)
		return ret;

	stp_pack(bus->bytes + bus->padding, frame, bus->len - bus->padding);

	/* One message that includes its latch is safe from other devices as it is. */
	if (bus->select.le != STP_LE_GPIO && bus->nr_messages == 1)
		return stp_spi_send_unclaimed(bus, timing);

	ret = stp_latch_prepare(&bus->latch);
	if (ret)
		return ret;

	stp_spi_claim(&bus->claim);
	timing->started_at = stp_timing_now(timing);
	do {
		timing->latch_at = latch_at;
		ret = stp_spi_send_claimed(bus, timing);
		bus->contested |= ret == -EBUSY;
	} while (ret == -EBUSY && --tries);
	stp_spi_release(&bus->claim);
	return ret;
}

static void stp_spi_park(struct stp_bus *base)
{
	struct stp_spi_bus *bus = to_stp_spi_bus(base);

	/* A select that stays active would make the chain the only device on its bus. */
	if (bus->select.le != STP_LE_CS_LOW || !bus->select.steerable || bus->config->shared_bus)
		return;

	stp_spi_claim(&bus->claim);
	stp_spi_select_step(&bus->select, bus->spi, &(struct spi_transfer) { }, false, 0);
	stp_spi_release(&bus->claim);
}

static void stp_spi_abandon(struct stp_bus *base)
{
	struct stp_spi_bus *bus = to_stp_spi_bus(base);

	if (bus->config->has_latch_gpio)
		stp_pin_abandon(stp_latch_pin(&bus->latch), &bus->spi->dev);
}

static u32 stp_spi_hz(struct stp_spi_bus *bus)
{
	const struct stp_config *config = bus->config;
	unsigned int half_clock_ns = stp_part_half_clock_ns(config->part, config->nr_chips > 1);
	u32 limit_hz = NSEC_PER_SEC / 2 / half_clock_ns;

	return min_not_zero(bus->spi->max_speed_hz, limit_hz);
}

static int stp_spi_build_messages(struct stp_spi_bus *bus)
{
	const struct stp_part *part = bus->config->part;
	size_t piece = min_t(size_t, bus->len, spi_max_transfer_size(bus->spi));
	unsigned int i, nr_pieces = DIV_ROUND_UP(bus->len, piece);
	struct device *dev = &bus->spi->dev;
	struct spi_transfer *transfers;

	bus->nr_messages = bus->len > spi_max_message_size(bus->spi) ? nr_pieces : 1;
	if (bus->nr_messages > 1 && bus->select.le == STP_LE_CS_LOW)
		return dev_err_probe(dev, -EINVAL,
				     "%pfw: latch-gpios is missing, and a frame exceeds one SPI message\n",
				     dev_fwnode(dev));

	bus->bytes = devm_kzalloc(dev, bus->len, GFP_KERNEL);
	bus->messages = devm_kcalloc(dev, bus->nr_messages, sizeof(*bus->messages), GFP_KERNEL);
	transfers = devm_kcalloc(dev, nr_pieces + 1, sizeof(*transfers), GFP_KERNEL);
	if (!bus->bytes || !bus->messages || !transfers)
		return -ENOMEM;

	for (i = 0; i < bus->nr_messages; i++)
		spi_message_init(&bus->messages[i]);

	for (i = 0; i < nr_pieces; i++) {
		transfers[i].tx_buf = bus->bytes + i * piece;
		transfers[i].len = min(piece, bus->len - i * piece);
		transfers[i].cs_off = bus->select.le == STP_LE_CS_HIGH;
		spi_message_add_tail(&transfers[i], &bus->messages[i % bus->nr_messages]);
	}

	/* The last clock's second half is usually set-up time enough for LE. */
	if (bus->select.le != STP_LE_GPIO && NSEC_PER_SEC / 2 / stp_spi_hz(bus) < part->le_setup_ns)
		transfers[nr_pieces - 1].delay = stp_spi_delay_ns(part->le_setup_ns);

	/* The pulse is an empty transfer, which the core never reaches after an error. */
	if (bus->select.le == STP_LE_CS_HIGH) {
		transfers[nr_pieces].delay = stp_spi_delay_ns(part->le_pulse_ns);
		spi_message_add_tail(&transfers[nr_pieces], &bus->messages[bus->nr_messages - 1]);
	}
	return 0;
}

/*
 * Moving the select is a twelfth of a slot's CPU time, and serves no purpose on
 * a bus of the chain's own. A controller that idles may forget that it has
 * selected, so that one is left out.
 */
static int stp_spi_build_slot_message(struct stp_spi_bus *bus)
{
	struct spi_device *spi = bus->spi;
	struct spi_transfer *transfer;

	if (!bus->config->has_levels || !bus->config->has_latch_gpio || bus->config->shared_bus ||
	    spi->controller->auto_runtime_pm || bus->len > spi_max_transfer_size(spi))
		return 0;

	bus->slot_message = devm_kzalloc(&spi->dev, sizeof(*bus->slot_message), GFP_KERNEL);
	transfer = devm_kzalloc(&spi->dev, sizeof(*transfer), GFP_KERNEL);
	if (!bus->slot_message || !transfer)
		return -ENOMEM;

	*transfer = (struct spi_transfer) { .tx_buf = bus->bytes, .len = bus->len, .cs_change = 1 };
	spi_message_init_with_transfers(bus->slot_message, transfer, 1);
	return devm_spi_optimize_message(&spi->dev, spi, bus->slot_message);
}

static void stp_spi_return_select(void *data)
{
	struct spi_device *spi = data;

	spi->mode &= ~SPI_NO_CS;
}

static int stp_spi_set_up(struct stp_spi_bus *bus)
{
	struct spi_device *spi = bus->spi;
	int ret;

	spi->max_speed_hz = stp_spi_hz(bus);
	spi->mode &= ~(SPI_MODE_X_MASK | SPI_LSB_FIRST);
	spi->bits_per_word = BITS_PER_BYTE;
	ret = spi_setup(spi);
	if (ret)
		return dev_err_probe(&spi->dev, ret, "cannot set up SPI mode 0\n");

	if (!bus->select.gpio)
		return 0;

	/* The core now leaves the GPIO to us, and still selects inside the controller. */
	spi->mode |= SPI_NO_CS;
	return devm_add_action_or_reset(&spi->dev, stp_spi_return_select, spi);
}

static void stp_spi_warn(struct stp_spi_bus *bus)
{
	const struct stp_config *config = bus->config;
	struct device *dev = &bus->spi->dev;

	if (bus->select.le != STP_LE_CS_LOW)
		return;

	if (config->shared_bus)
		dev_warn(dev, "traffic for other devices on this bus will show on the LEDs, use latch-gpios or spi-cs-high\n");
	if (config->has_lines)
		dev_warn(dev, "a failed transfer would show on the GPIO lines, use latch-gpios or spi-cs-high\n");
	if (bus->select.drops)
		dev_warn(dev, "this controller may drop its select within a frame, use cs-gpios or latch-gpios\n");
	if (config->vdd_switches && (config->shared_bus || !bus->select.steerable))
		dev_warn(dev, "the select will drive LE high while vdd-supply is off, use latch-gpios\n");
}

static int stp_spi_start(struct stp_bus *base)
{
	struct stp_spi_bus *bus = to_stp_spi_bus(base);
	struct device *dev = &bus->spi->dev;
	unsigned int i;
	int ret;

	ret = stp_pin_make_output(stp_latch_pin(&bus->latch), false);
	if (ret)
		return dev_err_probe(dev, ret, "cannot set the direction of a GPIO\n");

	ret = stp_spi_set_up(bus);
	if (ret)
		return ret;

	for (i = 0; !ret && i < bus->nr_messages; i++)
		ret = devm_spi_optimize_message(dev, bus->spi, &bus->messages[i]);
	if (!ret)
		ret = stp_spi_build_slot_message(bus);
	if (ret)
		return dev_err_probe(dev, ret, "the controller refuses the frame\n");

	/* While LE rests high, any edge on a floating CLK would show. */
	if (bus->select.le == STP_LE_CS_LOW) {
		ret = stp_spi_keep_awake(bus->spi);
		if (ret)
			return ret;
	}

	ret = stp_spi_stepper_start(base->stepper);
	if (ret)
		return ret;

	stp_spi_warn(bus);
	return 0;
}

static const struct stp_bus_ops stp_spi_ops = {
	.start = stp_spi_start,
	.send = stp_spi_send,
	.park = stp_spi_park,
	.abandon = stp_spi_abandon,
};

static int stp_spi_get_latch(struct stp_spi_bus *bus)
{
	struct stp_pin le = stp_pin_wrap(bus->select.gpio);
	int ret;

	if (bus->select.le != STP_LE_GPIO)
		return 0;

	if (!bus->select.gpio) {
		ret = stp_pin_get(&le, &bus->spi->dev, "latch");
		if (ret)
			return ret;
	}

	bus->bus.latches_on_time = stp_pin_is_atomic(&le);
	return stp_latch_init(&bus->latch, &bus->spi->dev, le, bus->config->part);
}

struct stp_bus *stp_spi_bus_create(struct device *dev, const struct stp_config *config)
{
	struct stp_spi_bus *bus = devm_kzalloc(dev, sizeof(*bus), GFP_KERNEL);
	struct spi_device *spi = to_spi_device(dev);
	int ret;

	if (!bus)
		return ERR_PTR(-ENOMEM);

	bus->bus.ops = &stp_spi_ops;
	bus->spi = spi;
	bus->config = config;
	init_completion(&bus->done);
	stp_spi_claim_init(&bus->claim, spi, config->shared_bus);

	ret = stp_spi_select_choose(&bus->select, spi, config);
	if (ret)
		return ERR_PTR(ret);

	/*
	 * A neighbour in mode 2 or 3 leaves CLK high, and some controllers lower
	 * it only as they select. Without a select, the first edge is then lost.
	 */
	bus->padding = bus->select.le == STP_LE_CS_HIGH && config->shared_bus;
	bus->len = bus->padding + config->nr_outputs / BITS_PER_BYTE;

	ret = stp_spi_get_latch(bus);
	if (!ret)
		ret = stp_spi_build_messages(bus);
	if (ret)
		return ERR_PTR(ret);

	bus->bus.stepper = stp_spi_stepper_create(spi, config, &bus->select, &bus->claim,
						  &bus->latch, &bus->bus.stepper_lacks);
	return IS_ERR(bus->bus.stepper) ? ERR_CAST(bus->bus.stepper) : &bus->bus;
}
