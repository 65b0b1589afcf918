// SPDX-License-Identifier: GPL-2.0
/*
 * All that the driver knows of an SPI controller's insides. No other file looks
 * into a struct spi_controller.
 *
 * The chips have no select, so another device's clocks must not come between a
 * frame and its latch, nor into a scan. spi_bus_lock() would see to that, but it
 * makes the others' spi_async() fail, which loses a message and stops an spi-mux
 * for good. So a claim takes only the mutex that spi_sync() waits for. An
 * asynchronous message still gets through, and the core's statistics tell of it
 * afterwards.
 *
 * A select can serve as LE only if it moves apart from the clock. The core does
 * not say whether it does, so some controllers are known by their driver's name.
 */

#include <linux/jiffies.h>
#include <linux/kthread.h>
#include <linux/pm_runtime.h>
#include <linux/property.h>
#include <linux/string.h>

#include "spi.h"

/* These offer set_cs, but give no clocks while deselected, or no select without clocks. */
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

static const struct stp_tied_select *stp_spi_find_tied_select(struct stp_spi *spi)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(stp_tied_selects); i++)
		if (!strcmp(dev_driver_string(spi->controller_dev), stp_tied_selects[i].driver))
			return &stp_tied_selects[i];
	return NULL;
}

static void stp_spi_inspect_select(struct stp_spi *spi)
{
	struct spi_controller *controller = spi->device->controller;
	const struct stp_tied_select *tied = stp_spi_find_tied_select(spi);
	struct gpio_desc *gpio = spi_get_csgpiod(spi->device, 0);
	/* Beside a GPIO, such a controller needs its own select active, or it may not clock. */
	bool selects_twice = controller->set_cs && (controller->flags & SPI_CONTROLLER_GPIO_SS);
	/*
	 * SPI_CS_HIGH says nothing here, as some vendor kernels set it for any
	 * GPIO. The GPIO itself does: spi-bcm2835 makes up one that is active
	 * high if the tree has no cs-gpios.
	 */
	bool rests_low = spi->bus.chain->config.cs_high || (gpio && !gpiod_is_active_low(gpio));

	if (rests_low && gpio && selects_twice) {
		spi->bus.le = stp_pin_from(gpio);
		return;
	}
	spi->le = rests_low ? STP_LE_CS_HIGH : STP_LE_CS_LOW;

	/* Only the core's own message loop honours cs_off. */
	spi->select_drops = !gpio && tied && tied->drops;
	spi->le_holds = controller->transfer_one && (gpio || controller->set_cs) &&
			!spi->select_drops;
	spi->le_steerable = spi->le_holds && (gpio || !tied);
	spi->clocks_need_le_low = !rests_low && tied && selects_twice;
}

int stp_spi_inspect_controller(struct stp_spi *spi)
{
	struct spi_controller *controller = spi->device->controller;
	struct stp_chain *chain = spi->bus.chain;

	spi->controller_dev = controller->dev.parent;
	spi->idles = controller->auto_runtime_pm;
	spi->min_hz = controller->min_speed_hz;
	spi->full_duplex =
		!(controller->flags & (SPI_CONTROLLER_HALF_DUPLEX | SPI_CONTROLLER_NO_RX)) &&
		!(spi->device->mode & (SPI_3WIRE | SPI_NO_RX));

	spi->le = STP_LE_GPIO;
	spi->le_holds = true;
	spi->le_steerable = true;
	if (!chain->config.has_latch_gpio)
		stp_spi_inspect_select(spi);

	if (spi->le == STP_LE_CS_HIGH && !spi->le_steerable)
		return dev_err_probe(chain->dev, -EINVAL,
				     "%pfw: this controller cannot pulse spi-cs-high, use latch-gpios\n",
				     dev_fwnode(chain->dev));
	return 0;
}

/* An idle controller may let CLK float, or select a pin state of its own. */
static void stp_spi_wake(struct stp_spi *spi)
{
	/* A failure shows at the next message, which tries the same. */
	if (spi->idles)
		pm_runtime_get_sync(spi->controller_dev);
}

static void stp_spi_let_idle(void *data)
{
	struct stp_spi *spi = data;

	if (!spi->idles)
		return;

	pm_runtime_mark_last_busy(spi->controller_dev);
	pm_runtime_put_autosuspend(spi->controller_dev);
}

int stp_spi_keep_awake(struct stp_spi *spi)
{
	stp_spi_wake(spi);
	return devm_add_action_or_reset(&spi->device->dev, stp_spi_let_idle, spi);
}

/* Returns -EBUSY if another device has queued a message since the claim or the last check. */
int stp_spi_check_collision(struct stp_spi *spi)
{
	struct spi_controller *controller = spi->device->controller;
	unsigned int cpu;
	u32 count = 0;

	if (!spi->bus.chain->config.shared_bus)
		return 0;

	/* The SPI core counts a message and queues it under this lock. */
	spin_lock_irq(&controller->bus_lock_spinlock);
	for_each_possible_cpu(cpu) {
		count += u64_stats_read(&per_cpu_ptr(controller->pcpu_statistics, cpu)->spi_async);
		count -= u64_stats_read(&per_cpu_ptr(spi->device->pcpu_statistics, cpu)->spi_async);
	}
	spin_unlock_irq(&controller->bus_lock_spinlock);

	if (count == spi->foreign)
		return 0;

	spi->foreign = count;
	spi->foreign_at = jiffies;
	return -EBUSY;
}

/*
 * Lets the messages that have been counted go first. spi_sync_locked() could
 * overtake one, as the core may think its queue empty while it is not.
 */
int stp_spi_drain_queue(struct stp_spi *spi)
{
	struct spi_controller *controller = spi->device->controller;

	while (spi->bus.chain->config.shared_bus && spi_get_next_queued_message(controller)) {
		if (stp_spi_check_collision(spi))
			return -EBUSY;
		kthread_flush_work(&controller->pump_messages);
	}
	return 0;
}

/* Whether a completion runs in the core's own thread, which then cannot be sending more. */
bool stp_spi_is_in_pump(struct stp_spi *spi)
{
	struct kthread_worker *pump = spi->device->controller->kworker;

	return in_task() && pump && current == pump->task;
}

/* Until the release, the chain's own messages go through spi_sync_locked(). */
void stp_spi_claim(struct stp_spi *spi)
{
	mutex_lock(&spi->device->controller->bus_lock_mutex);
	stp_spi_wake(spi);
	stp_spi_check_collision(spi);
}

void stp_spi_release(struct stp_spi *spi)
{
	stp_spi_let_idle(spi);
	mutex_unlock(&spi->device->controller->bus_lock_mutex);
}

/* Within a claim, this makes asynchronous messages wait too, and the chain's own. */
void stp_spi_block_messages(struct stp_spi *spi)
{
	if (spi->bus.chain->config.shared_bus)
		mutex_lock(&spi->device->controller->io_mutex);
}

void stp_spi_unblock_messages(struct stp_spi *spi)
{
	if (spi->bus.chain->config.shared_bus)
		mutex_unlock(&spi->device->controller->io_mutex);
}

/*
 * Sends one transfer, which may be empty, within a claim. A select that is LE
 * has the given level during it, for at least @pulse_ns, and keeps it afterwards.
 */
int stp_spi_transfer_with_le(struct stp_spi *spi, struct spi_transfer *transfer, bool le_high,
			     unsigned int pulse_ns)
{
	struct spi_transfer rest = { .delay = stp_spi_delay_ns(pulse_ns) };
	struct spi_message message;

	spi_message_init_with_transfers(&message, transfer, 1);

	/* A second transfer, as some controllers select a lone word whatever cs_off says. */
	if (spi->le != STP_LE_GPIO) {
		rest.cs_change = le_high == (spi->le == STP_LE_CS_HIGH);
		rest.cs_off = !rest.cs_change;
		transfer->cs_off = rest.cs_off;
		spi_message_add_tail(&rest, &message);
	}

	return spi_sync_locked(spi->device, &message);
}
