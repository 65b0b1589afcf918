// SPDX-License-Identifier: GPL-2.0
/*
 * What an SPI controller can do, as its driver has declared it to the SPI core.
 *
 * A chip select can serve as LE only if it moves apart from the clock. The core
 * does not say whether it does, so some controllers are known by their driver's name.
 */

#include <linux/pm_runtime.h>

#include "spi.h"

/* These offer set_cs, but give no clocks while deselected, or no chip select without clocks. */
static const struct stp_tied_cs {
	const char *driver;
	bool drops;
} stp_tied_chip_selects[] = {
	{ "atmel_spi" },
	{ "dw_spi_mmio", .drops = true },
	{ "mtk-spi" },
	{ "rockchip-spi" },
	{ "ssp-pl022", .drops = true },
};

static const struct stp_tied_cs *stp_spi_find_tied_cs(struct stp_spi_ctlr *ctlr)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(stp_tied_chip_selects); i++)
		if (!strcmp(dev_driver_string(ctlr->dev), stp_tied_chip_selects[i].driver))
			return &stp_tied_chip_selects[i];
	return NULL;
}

static void stp_spi_inspect_cs(struct stp_spi_ctlr *ctlr, bool cs_high)
{
	struct spi_controller *controller = ctlr->device->controller;
	const struct stp_tied_cs *tied = stp_spi_find_tied_cs(ctlr);
	struct gpio_desc *gpio = spi_get_csgpiod(ctlr->device, 0);
	/* Beside a GPIO, such a controller needs its own chip select active to clock. */
	bool selects_twice = controller->set_cs && (controller->flags & SPI_CONTROLLER_GPIO_SS);
	/*
	 * SPI_CS_HIGH says nothing here, as some vendor kernels set it for any
	 * GPIO. The GPIO itself does: spi-bcm2835 makes up one that is active
	 * high if the tree has no cs-gpios.
	 */
	bool idles_low = cs_high || (gpio && !gpiod_is_active_low(gpio));

	if (idles_low && gpio && selects_twice) {
		ctlr->le_gpio = gpio;
		return;
	}
	ctlr->le = idles_low ? STP_LE_CS_HIGH : STP_LE_CS_LOW;

	/* Only the core's own message loop honours cs_off. */
	ctlr->cs_drops = !gpio && tied && tied->drops;
	ctlr->le_holds = controller->transfer_one && (gpio || controller->set_cs) &&
			 !ctlr->cs_drops;
	ctlr->le_steerable = ctlr->le_holds && (gpio || !tied);
	ctlr->clocks_need_le_low = !idles_low && tied && selects_twice;
}

int stp_spi_ctlr_init(struct stp_spi_ctlr *ctlr, const struct stp_config *config)
{
	struct spi_controller *controller = to_spi_device(config->dev)->controller;

	ctlr->config = config;
	ctlr->device = to_spi_device(config->dev);
	ctlr->dev = controller->dev.parent;
	ctlr->idles = controller->auto_runtime_pm;
	ctlr->min_hz = controller->min_speed_hz;
	ctlr->full_duplex =
		!(controller->flags & (SPI_CONTROLLER_HALF_DUPLEX | SPI_CONTROLLER_NO_RX)) &&
		!(ctlr->device->mode & (SPI_3WIRE | SPI_NO_RX));

	ctlr->le = STP_LE_GPIO;
	ctlr->le_holds = true;
	ctlr->le_steerable = true;
	if (!config->has_latch_gpio)
		stp_spi_inspect_cs(ctlr, config->cs_high);

	if (ctlr->le == STP_LE_CS_HIGH && !ctlr->le_steerable)
		return stp_dt_refuse(config,
				     "this controller cannot pulse spi-cs-high, use latch-gpios");
	if (!stp_shares_bus(config))
		return 0;

	ctlr->shared = stp_shared_create(ctlr->device);
	return ctlr->shared ? 0 : -ENOMEM;
}

/* An idle controller may let CLK float, or select a pin state of its own. */
static void stp_spi_wake(struct stp_spi_ctlr *ctlr)
{
	/* A failure shows at the next message, which tries the same. */
	if (ctlr->idles)
		pm_runtime_get_sync(ctlr->dev);
}

static void stp_spi_let_idle(void *data)
{
	struct stp_spi_ctlr *ctlr = data;

	if (!ctlr->idles)
		return;

	pm_runtime_mark_last_busy(ctlr->dev);
	pm_runtime_put_autosuspend(ctlr->dev);
}

int stp_spi_keep_awake(struct stp_spi_ctlr *ctlr)
{
	stp_spi_wake(ctlr);
	return devm_add_action_or_reset(ctlr->config->dev, stp_spi_let_idle, ctlr);
}

/* Until the release, the chain's own messages go through spi_sync_locked(). */
void stp_spi_claim(struct stp_spi_ctlr *ctlr)
{
	if (stp_shares_bus(ctlr->config))
		stp_shared_hold(ctlr->shared, STP_CLAIM, true);
	else
		spi_bus_lock(ctlr->device->controller);

	stp_spi_wake(ctlr);
	if (stp_shares_bus(ctlr->config))
		stp_shared_check(ctlr->shared);
}

void stp_spi_release(struct stp_spi_ctlr *ctlr)
{
	stp_spi_let_idle(ctlr);
	if (stp_shares_bus(ctlr->config))
		stp_shared_hold(ctlr->shared, STP_CLAIM, false);
	else
		spi_bus_unlock(ctlr->device->controller);
}

/*
 * Sends one transfer, which may be empty, within a claim. A chip select that is LE
 * has the given level during it, for at least @pulse_ns, and keeps it afterwards.
 */
int stp_spi_transfer_with_le(const struct stp_spi_ctlr *ctlr, struct spi_transfer *transfer,
			     bool le_high, unsigned int pulse_ns)
{
	struct spi_transfer rest = { .delay = stp_spi_delay_ns(pulse_ns) };
	struct spi_message message;

	spi_message_init_with_transfers(&message, transfer, 1);

	/* A second transfer, as some controllers select a lone word whatever cs_off says. */
	if (ctlr->le != STP_LE_GPIO) {
		rest.cs_change = le_high == (ctlr->le == STP_LE_CS_HIGH);
		rest.cs_off = !rest.cs_change;
		transfer->cs_off = rest.cs_off;
		spi_message_add_tail(&rest, &message);
	}

	return spi_sync_locked(ctlr->device, &message);
}
