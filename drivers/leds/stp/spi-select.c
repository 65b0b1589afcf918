// SPDX-License-Identifier: GPL-2.0
#include <linux/gpio/consumer.h>
#include <linux/property.h>
#include <linux/string.h>

#include "compat.h"
#include "config.h"
#include "spi-select.h"

/*
 * These drivers offer set_cs, but their hardware ties its own select to the
 * clock: it gives no clocks while deselected, or no select without clocks.
 * Nothing that they tell the SPI core sets them apart from those that work.
 */
static const struct stp_tied_select {
	const char *driver;
	bool drops;
} stp_tied_selects[] = {
	{ "atmel_spi" },
	{ "dw_spi_mmio", .drops = true },
	{ "mtk-spi" },
	{ "rockchip-spi" },
	{ "ssp-pl022", .drops = true },
};

static const struct stp_tied_select *stp_spi_find_tied_select(struct spi_controller *controller)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(stp_tied_selects); i++)
		if (!strcmp(dev_driver_string(controller->dev.parent), stp_tied_selects[i].driver))
			return &stp_tied_selects[i];
	return NULL;
}

int stp_spi_select_choose(struct stp_spi_select *select, struct spi_device *spi,
			  const struct stp_config *config)
{
	struct spi_controller *controller = spi->controller;
	const struct stp_tied_select *tied = stp_spi_find_tied_select(controller);
	struct gpio_desc *gpio = spi_get_csgpiod(spi, 0);
	/* Beside a GPIO, such a controller needs its own select active, or it may not clock. */
	bool selects_twice = controller->set_cs && (controller->flags & SPI_CONTROLLER_GPIO_SS);
	bool rests_low;

	*select = (struct stp_spi_select) { .le = STP_LE_GPIO, .holds = true, .steerable = true };
	if (config->has_latch_gpio)
		return 0;

	/*
	 * SPI_CS_HIGH says nothing here, as some vendor kernels set it for any
	 * GPIO. The GPIO itself does: spi-bcm2835 makes up one that is active
	 * high if the tree has no cs-gpios.
	 */
	rests_low = config->cs_high || (gpio && !gpiod_is_active_low(gpio));
	if (rests_low && gpio && selects_twice) {
		select->gpio = gpio;
		return 0;
	}
	select->le = rests_low ? STP_LE_CS_HIGH : STP_LE_CS_LOW;

	/* Only the core's own message loop honours cs_off. */
	select->drops = !gpio && tied && tied->drops;
	select->holds = controller->transfer_one && (gpio || controller->set_cs) && !select->drops;
	select->steerable = select->holds && (gpio || !tied);
	select->clocks_need_le_low = select->le == STP_LE_CS_LOW && tied && selects_twice;

	if (select->le == STP_LE_CS_HIGH && !select->steerable)
		return dev_err_probe(&spi->dev, -EINVAL,
				     "%pfw: this controller cannot pulse spi-cs-high, use latch-gpios\n",
				     dev_fwnode(&spi->dev));
	return 0;
}

int stp_spi_select_step(const struct stp_spi_select *select, struct spi_device *spi,
			struct spi_transfer *transfer, bool le_high, unsigned int pulse_ns)
{
	struct spi_transfer rest = { .delay = stp_spi_delay_ns(pulse_ns) };
	struct spi_message message;

	spi_message_init_with_transfers(&message, transfer, 1);

	/* A second transfer, as some controllers select a lone word whatever cs_off says. */
	if (select->le != STP_LE_GPIO) {
		rest.cs_change = le_high == (select->le == STP_LE_CS_HIGH);
		rest.cs_off = !rest.cs_change;
		transfer->cs_off = rest.cs_off;
		spi_message_add_tail(&rest, &message);
	}

	return spi_sync_locked(spi, &message);
}
