// SPDX-License-Identifier: GPL-2.0
#include <linux/device.h>

#include "bus.h"
#include "chain.h"
#include "debugfs.h"
#include "dimmer.h"
#include "dt.h"
#include "faults.h"
#include "hw.h"
#include "leds.h"
#include "lines.h"
#include "probe.h"
#include "state.h"
#include "worker.h"

/* Applies the defaults. Nothing can be reached from outside yet. */
static int stp_create_front_ends(struct stp_chain *chain, const struct stp_handover *handover)
{
	chain->leds = stp_leds_create(chain, handover->lit);
	if (!chain->leds)
		return -ENOMEM;

	chain->dimmer = stp_dimmer_create(chain, handover->duty);
	if (IS_ERR(chain->dimmer))
		return PTR_ERR(chain->dimmer);

	chain->faults = stp_faults_create(chain);
	return PTR_ERR_OR_ZERO(chain->faults);
}

static int stp_register_front_ends(struct stp_chain *chain)
{
	int ret;

	ret = stp_debugfs_register(chain);
	if (ret)
		return ret;

	ret = stp_lines_register(chain);
	if (ret)
		return ret;

	ret = stp_dimmer_register(chain->dimmer);
	if (ret)
		return ret;

	return stp_leds_register(chain->leds, stp_faults_led_groups(chain->faults));
}

static void stp_send_last_frame(void *data)
{
	struct stp_chain *chain = data;

	stp_worker_shut_down(chain->worker, stp_dimmer_for_retained(chain));
}

/* Everything that could be wrong with the tree shows here, and no pin moves. */
static int stp_claim(struct stp_chain *chain, bool on_spi)
{
	struct stp_config *config = &chain->config;
	struct device *dev = chain->dev;
	struct stp_bus *bus;
	int ret;

	ret = stp_dt_read(dev, on_spi, config);
	if (ret)
		return ret;

	if (IS_ENABLED(CONFIG_SPI_MASTER) && on_spi)
		bus = stp_spi_bus_create(dev, config);
	else
		bus = stp_gpio_bus_create(dev, config);
	if (IS_ERR(bus))
		return PTR_ERR(bus);

	chain->hw = stp_hw_create(dev, config, bus);
	if (IS_ERR(chain->hw))
		return PTR_ERR(chain->hw);

	chain->state = stp_state_create(dev, config);
	if (!chain->state)
		return -ENOMEM;

	chain->worker = stp_worker_create(dev, config, chain->state, chain->hw);
	return chain->worker ? 0 : -ENOMEM;
}

int stp_probe(struct device *dev, bool on_spi)
{
	struct stp_chain *chain = devm_kzalloc(dev, sizeof(*chain), GFP_KERNEL);
	struct stp_handover handover;
	int ret;

	if (!chain)
		return -ENOMEM;

	chain->dev = dev;
	ratelimit_default_init(&chain->refusals);
	dev_set_drvdata(dev, chain);

	ret = stp_claim(chain, on_spi);
	if (ret)
		return ret;

	ret = stp_hw_start(chain->hw, &handover);
	if (ret)
		return ret;

	ret = stp_create_front_ends(chain, &handover);
	if (ret)
		return ret;

	ret = stp_worker_start(chain->worker);
	if (ret)
		return ret;

	stp_dt_warn(dev, &chain->config);

	ret = stp_register_front_ends(chain);
	if (ret)
		return ret;

	/*
	 * This runs first at unbind. The last frame has to be out before the LEDs
	 * go, as the LED core turns off even a retained LED along with its trigger.
	 */
	return devm_add_action(dev, stp_send_last_frame, chain);
}

void stp_shutdown(struct device *dev)
{
	struct stp_chain *chain = dev_get_drvdata(dev);

	stp_send_last_frame(chain);
	stp_hw_abandon(chain->hw);
}

/*
 * This is not left to LED_CORE_SUSPENDRESUME, which brings the LEDs back one by
 * one and so would show frames that nobody asked for.
 */
static int stp_suspend(struct device *dev)
{
	struct stp_chain *chain = dev_get_drvdata(dev);

	stp_worker_suspend(chain->worker, stp_dimmer_for_retained(chain));
	return 0;
}

static int stp_resume(struct device *dev)
{
	struct stp_chain *chain = dev_get_drvdata(dev);

	stp_worker_resume(chain->worker);
	return 0;
}

const struct dev_pm_ops stp_pm_ops = {
	SYSTEM_SLEEP_PM_OPS(stp_suspend, stp_resume)
};
