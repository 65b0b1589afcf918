// SPDX-License-Identifier: GPL-2.0
#include <linux/pm_runtime.h>

#include "spi-claim.h"

/* An idle controller may let CLK float, or select a pin state of its own. */
static void stp_spi_wake(struct spi_controller *controller)
{
	/* A failure shows at the next message, which tries the same. */
	if (controller->auto_runtime_pm)
		pm_runtime_get_sync(controller->dev.parent);
}

static void stp_spi_let_idle(void *data)
{
	struct spi_controller *controller = data;

	if (!controller->auto_runtime_pm)
		return;

	pm_runtime_mark_last_busy(controller->dev.parent);
	pm_runtime_put_autosuspend(controller->dev.parent);
}

int stp_spi_keep_awake(struct spi_device *spi)
{
	if (!spi->controller->auto_runtime_pm)
		return 0;

	stp_spi_wake(spi->controller);
	return devm_add_action_or_reset(&spi->dev, stp_spi_let_idle, spi->controller);
}

static u32 stp_spi_count_foreign(struct spi_device *spi)
{
	struct spi_controller *controller = spi->controller;
	unsigned int cpu;
	u32 count = 0;

	/* The SPI core counts a message and queues it under this lock. */
	spin_lock_irq(&controller->bus_lock_spinlock);
	for_each_possible_cpu(cpu) {
		count += u64_stats_read(&per_cpu_ptr(controller->pcpu_statistics, cpu)->spi_async);
		count -= u64_stats_read(&per_cpu_ptr(spi->pcpu_statistics, cpu)->spi_async);
	}
	spin_unlock_irq(&controller->bus_lock_spinlock);

	return count;
}

int stp_spi_check(struct stp_spi_claim *claim)
{
	u32 before = claim->foreign;

	if (claim->shared)
		claim->foreign = stp_spi_count_foreign(claim->spi);
	return claim->foreign == before ? 0 : -EBUSY;
}

void stp_spi_claim(struct stp_spi_claim *claim)
{
	mutex_lock(&claim->spi->controller->bus_lock_mutex);
	stp_spi_wake(claim->spi->controller);
	stp_spi_check(claim);
}

void stp_spi_release(struct stp_spi_claim *claim)
{
	stp_spi_let_idle(claim->spi->controller);
	mutex_unlock(&claim->spi->controller->bus_lock_mutex);
}

void stp_spi_pause(struct stp_spi_claim *claim)
{
	if (claim->shared)
		mutex_lock(&claim->spi->controller->io_mutex);
}

void stp_spi_unpause(struct stp_spi_claim *claim)
{
	if (claim->shared)
		mutex_unlock(&claim->spi->controller->io_mutex);
}
