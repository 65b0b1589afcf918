// SPDX-License-Identifier: GPL-2.0
/*
 * LED driver for daisy chains of shift-register LED sinks, on SPI or on GPIOs.
 *
 * The folders are layers, and calls go only downwards: from here to class/ (what
 * users see), core/ (what to show, and when) and io/ (the pins).
 */

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/spi/spi.h>

#include "class/class.h"

/* This takes no lock, so that reading it does not disturb the schedule. */
static void stp_debugfs_show_counters(struct seq_file *file, const struct stp_worker *worker)
{
	static const char * const alignments[] = {
		[STP_ALIGNMENT_UNKNOWN] = "unknown",
		[STP_ALIGNMENT_EARLY] = "early",
		[STP_ALIGNMENT_LATE] = "late",
	};
	const struct stp_hw *hw = worker->hw;

	if (stp_has_schedule(worker))
		seq_printf(file, "levels: %u\nrefresh_hz: %u\n", worker->schedule->plan.nr_levels,
			   worker->schedule->plan.refresh_hz);
	else
		seq_puts(file, "levels: 2\n");
	seq_printf(file, "errors: %u\nframes: %u\nshift_ns: %llu\n", worker->health.errors,
		   hw->frames, hw->busy_ns);
	if (stp_reads_sdo(hw) && hw->detect->measured >= 0)
		seq_printf(file, "measured_outputs: %d\n", hw->detect->measured);
	if (stp_can_scan(worker))
		seq_printf(file, "scans: %u\nalignment: %s\n", worker->scan->count,
			   alignments[hw->detect->alignment]);
}

static int stp_debugfs_show(struct seq_file *file, void *unused)
{
	struct stp_chain *chain = file->private;
	const struct stp_config *config = &chain->config;
	unsigned int count = config->nr_cells;

	unsigned long *segments __free(kfree) = kcalloc(BITS_TO_LONGS(count), sizeof(long),
							GFP_KERNEL);
	if (!segments)
		return -ENOMEM;

	seq_printf(file, "part: %s\nchips: %u\noutputs: %u\nrows: %u\n", config->part->name,
		   config->nr_chips, config->nr_outputs, config->nr_rows);
	seq_printf(file, "bus: %s\n", config->on_spi ? "spi" : "gpio");
	if (config->on_spi)
		seq_printf(file, "clock_hz: %u\n", to_spi_device(chain->dev)->max_speed_hz);
	seq_printf(file, "latch: %s\n", config->has_latch_gpio ? "gpio" :
					config->cs_high ? "cs-high" : "cs");
	seq_printf(file, "oe: %s\n", config->has_pwm ? "pwm" :
				     config->has_oe_gpio ? "gpio" : "tied");

	bitmap_andnot(segments, config->fitted, config->led_cells, count);
	seq_printf(file, "leds: %*pbl\nsegments: %*pbl\n", count, config->led_cells, count,
		   segments);
	seq_printf(file, "lines: %u\n",
		   config->has_lines ? count - bitmap_weight(config->fitted, count) : 0);

	stp_debugfs_show_counters(file, &chain->worker);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(stp_debugfs);

static void stp_debugfs_remove(void *file)
{
	debugfs_remove(file);
}

static int stp_debugfs_register(struct stp_chain *chain)
{
	char name[NAME_MAX];
	struct dentry *file;

	snprintf(name, sizeof(name), "leds-stp-%s", dev_name(chain->dev));
	file = debugfs_create_file(name, 0444, NULL, chain, &stp_debugfs_fops);
	return devm_add_action_or_reset(chain->dev, stp_debugfs_remove, file);
}

static void stp_stop(struct stp_chain *chain, bool final)
{
	stp_worker_stop(&chain->worker, chain->dimmer ? stp_dimmer_retained_duty(chain->dimmer) :
							chain->config.dimmer_max, final);
}

static void stp_unbind(void *chain)
{
	stp_stop(chain, true);
}

static int stp_read_tree(struct stp_config *config, struct device *dev, bool on_spi)
{
	int ret;

	ret = stp_dt_read(config, dev, on_spi);
	if (ret)
		return ret;

	ret = stp_dt_read_leds(config);
	if (ret)
		return ret;

	ret = IS_ENABLED(CONFIG_LEDS_STP_TEXT) ? stp_dt_read_displays(config) : 0;
	if (ret)
		return ret;

	ret = stp_has_matrix(config) ? stp_dt_read_matrix(config) : 0;
	if (ret)
		return ret;

	return config->has_lines ? stp_dt_add_lines(config) : 0;
}

/* Puts the defaults into the state, for the first frame. */
static int stp_init_class(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	int ret;

	ret = stp_leds_init(chain);
	if (ret)
		return ret;

	ret = stp_bulk_init(chain);
	if (ret)
		return ret;

	chain->messages = devm_kcalloc(chain->dev, config->nr_areas, sizeof(*chain->messages),
				       GFP_KERNEL);
	if (!chain->messages)
		return -ENOMEM;

	ret = IS_ENABLED(CONFIG_LEDS_STP_TEXT) ? stp_displays_init(chain) : 0;
	if (ret)
		return ret;

	ret = stp_has_matrix(config) ? stp_matrix_init(chain) : 0;
	if (ret)
		return ret;

	return config->has_pwm || config->soft_dimmer ? stp_dimmer_init(chain) : 0;
}

static int stp_register_class(struct stp_chain *chain)
{
	const struct stp_config *config = &chain->config;
	int ret;

	ret = stp_debugfs_register(chain);
	if (ret)
		return ret;

	ret = IS_ENABLED(CONFIG_GPIOLIB) && config->has_lines ? stp_lines_register(chain) : 0;
	if (ret)
		return ret;

	ret = chain->dimmer ? stp_dimmer_register(chain->dimmer) : 0;
	if (ret)
		return ret;

	ret = IS_ENABLED(CONFIG_LEDS_STP_FB) && stp_has_matrix(config) ? stp_fb_register(chain) : 0;
	if (ret)
		return ret;

	ret = IS_ENABLED(CONFIG_LEDS_STP_TEXT) ? stp_messages_register(chain) : 0;
	if (ret)
		return ret;

	ret = stp_leds_register(chain);
	if (ret)
		return ret;

	return stp_can_scan(&chain->worker) ? stp_faults_register(chain) : 0;
}

static int stp_probe(struct device *dev, bool on_spi)
{
	struct stp_chain *chain = devm_kzalloc(dev, sizeof(*chain), GFP_KERNEL);
	int ret;

	if (!chain)
		return -ENOMEM;

	chain->dev = dev;
	ratelimit_default_init(&chain->refusals);
	dev_set_drvdata(dev, chain);

	ret = stp_read_tree(&chain->config, dev, on_spi);
	if (ret)
		return ret;

	ret = stp_hw_init(&chain->hw, &chain->config);
	if (ret)
		return ret;

	ret = stp_dt_add_default_leds(&chain->config);
	if (ret)
		return ret;

	ret = stp_state_init(&chain->state, &chain->config, &chain->worker.thread);
	if (ret)
		return ret;

	ret = stp_worker_init(&chain->worker, &chain->hw, &chain->state);
	if (ret)
		return ret;

	/* No pin has changed so far, and any error in the device tree has been found. */
	ret = stp_hw_start(&chain->hw);
	if (ret)
		return ret;

	ret = stp_init_class(chain);
	if (ret)
		return ret;

	ret = stp_worker_start(&chain->worker);
	if (ret)
		return ret;

	stp_dt_warn(&chain->config);
	stp_dt_link_consumers(&chain->config);
	ret = stp_register_class(chain);
	if (ret)
		return ret;

	/*
	 * This runs first at unbind. The last frame has to be out before the LEDs
	 * go, as the LED core turns off even a retained LED along with its trigger.
	 */
	return devm_add_action_or_reset(dev, stp_unbind, chain);
}

static void stp_shutdown(struct device *dev)
{
	struct stp_chain *chain = dev_get_drvdata(dev);

	stp_stop(chain, true);
	stp_hw_keep_pins(&chain->hw);
}

/*
 * This is not left to LED_CORE_SUSPENDRESUME, which brings the LEDs back one by
 * one and so would show frames that nobody asked for.
 */
static int stp_suspend(struct device *dev)
{
	stp_stop(dev_get_drvdata(dev), false);
	return 0;
}

static int stp_resume(struct device *dev)
{
	struct stp_chain *chain = dev_get_drvdata(dev);

	stp_worker_resume(&chain->worker);
	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(stp_pm_ops, stp_suspend, stp_resume);

/* Probe is asynchronous, as the LED core takes seconds to register thousands of LEDs. */
#define STP_DRIVER {					\
	.name = "leds-stp",				\
	.of_match_table = stp_of_ids,			\
	.dev_groups = stp_sysfs_groups,			\
	.pm = pm_sleep_ptr(&stp_pm_ops),		\
	.probe_type = PROBE_PREFER_ASYNCHRONOUS,	\
}

static int stp_gpio_probe(struct platform_device *pdev)
{
	return stp_probe(&pdev->dev, false);
}

static void stp_gpio_shutdown(struct platform_device *pdev)
{
	stp_shutdown(&pdev->dev);
}

static struct platform_driver stp_gpio_driver = {
	.driver = STP_DRIVER,
	.probe = stp_gpio_probe,
	.shutdown = stp_gpio_shutdown,
};

static int stp_spi_probe(struct spi_device *spi)
{
	return stp_probe(&spi->dev, true);
}

static void stp_spi_shutdown(struct spi_device *spi)
{
	stp_shutdown(&spi->dev);
}

static struct spi_driver stp_spi_driver = {
	.driver = STP_DRIVER,
	.id_table = stp_spi_ids,
	.probe = stp_spi_probe,
	.shutdown = stp_spi_shutdown,
};

static int __init stp_init(void)
{
	int ret;

	ret = platform_driver_register(&stp_gpio_driver);
	if (ret)
		return ret;

	if (IS_ENABLED(CONFIG_SPI_MASTER))
		ret = spi_register_driver(&stp_spi_driver);
	if (ret)
		platform_driver_unregister(&stp_gpio_driver);
	return ret;
}
module_init(stp_init);

static void __exit stp_exit(void)
{
	if (IS_ENABLED(CONFIG_SPI_MASTER))
		spi_unregister_driver(&stp_spi_driver);
	platform_driver_unregister(&stp_gpio_driver);
}
module_exit(stp_exit);

MODULE_DESCRIPTION("LED driver for ST STP08, STP16 and similar shift-register LED sinks");
MODULE_LICENSE("GPL");
