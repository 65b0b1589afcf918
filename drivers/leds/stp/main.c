// SPDX-License-Identifier: GPL-2.0
/*
 * LED driver for daisy chains of ST shift-register LED sinks, on SPI or on GPIOs.
 *
 * The folders are layers, and calls go only downwards: from here to class/ (what
 * users see), core/ (what to show, and when) and io/ (the pins).
 */

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/seq_file.h>
#include <linux/spi/spi.h>

#include "class/class.h"

static int stp_debugfs_show(struct seq_file *file, void *unused)
{
	struct stp_chain *chain = file->private;
	const struct stp_config *config = &chain->config;
	unsigned int count = config->nr_cells;
	DECLARE_BITMAP(segments, STP_MAX_CELLS);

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

	stp_worker_print_counters(chain, file);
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
	stp_worker_stop(chain, stp_has_dimmer(chain) ? stp_dimmer_retained_duty(chain) :
						       chain->config.dimmer_max, final);
}

static void stp_unbind(void *chain)
{
	stp_stop(chain, true);
}

static int stp_read_tree(struct stp_chain *chain, bool on_spi)
{
	int ret = stp_dt_read(chain, on_spi) ?: stp_dt_read_leds(chain);

	if (!ret && IS_ENABLED(CONFIG_LEDS_STP_TEXT))
		ret = stp_dt_read_displays(chain);
	if (!ret && stp_has_matrix(chain))
		ret = stp_dt_read_matrix(chain);
	if (!ret && chain->config.has_lines)
		ret = stp_dt_add_lines(chain->dev, &chain->config);
	return ret;
}

static int stp_probe(struct device *dev, bool on_spi)
{
	struct stp_chain *chain = devm_kzalloc(dev, sizeof(*chain), GFP_KERNEL);
	const struct stp_scanner *scanner = NULL;
	int ret;

	if (!chain)
		return -ENOMEM;

	chain->dev = dev;
	ratelimit_default_init(&chain->refusals);
	dev_set_drvdata(dev, chain);

	/* Everything that could be wrong with the tree shows here, and no pin moves. */
	ret = stp_read_tree(chain, on_spi) ?: stp_hw_init(chain) ?:
	      stp_dt_add_default_leds(&chain->config) ?: stp_state_init(chain) ?:
	      stp_health_init(chain) ?: stp_worker_init(chain);
	if (ret)
		return ret;

	/* The defaults go into the first frame, before anything can be reached from outside. */
	ret = stp_hw_start(chain) ?: stp_leds_init(chain);
	if (!ret && IS_ENABLED(CONFIG_LEDS_STP_FILES))
		ret = stp_bulk_init(chain);
	if (!ret && IS_ENABLED(CONFIG_LEDS_STP_TEXT))
		ret = stp_displays_init(chain);
	if (!ret && stp_has_matrix(chain))
		ret = stp_matrix_init(chain);
	if (!ret && stp_has_dimmer(chain))
		ret = stp_dimmer_init(chain);
	if (!ret && stp_can_scan(chain)) {
		scanner = stp_faults_init(chain);
		ret = scanner ? 0 : -ENOMEM;
	}
	if (!ret)
		ret = stp_worker_start(chain, scanner);
	if (ret)
		return ret;

	stp_dt_warn(chain);
	if (IS_ENABLED(CONFIG_LEDS_STP_CONSUMERS))
		stp_dt_link_consumers(chain);

	ret = stp_debugfs_register(chain);
	if (!ret && IS_ENABLED(CONFIG_LEDS_STP_LINES) && chain->config.has_lines)
		ret = stp_lines_register(chain);
	if (!ret && stp_has_dimmer(chain))
		ret = stp_dimmer_register(chain);
	if (!ret && IS_ENABLED(CONFIG_LEDS_STP_TEXT))
		ret = stp_displays_register(chain);
	if (!ret && IS_ENABLED(CONFIG_LEDS_STP_FB) && stp_has_matrix(chain))
		ret = stp_fb_register(chain);
	if (!ret && stp_has_matrix(chain))
		ret = stp_matrix_register(chain);
	if (!ret)
		ret = stp_leds_register(chain, scanner ? stp_fault_groups : NULL);
	if (!ret && scanner)
		ret = devm_device_add_group(dev, &stp_faults_group);

	/*
	 * This runs first at unbind. The last frame has to be out before the LEDs
	 * go, as the LED core turns off even a retained LED along with its trigger.
	 */
	return ret ?: devm_add_action_or_reset(dev, stp_unbind, chain);
}

static void stp_shutdown(struct device *dev)
{
	stp_stop(dev_get_drvdata(dev), true);
	stp_hw_keep_pins(dev_get_drvdata(dev));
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
	stp_worker_resume(dev_get_drvdata(dev));
	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(stp_pm_ops, stp_suspend, stp_resume);

/* Probe is asynchronous, as the LED core takes seconds to register thousands of LEDs. */
#define STP_DRIVER {									\
	.name = "leds-stp",								\
	.of_match_table = stp_of_ids,							\
	.dev_groups = IS_ENABLED(CONFIG_LEDS_STP_FILES) ? stp_sysfs_groups : NULL,	\
	.pm = pm_sleep_ptr(&stp_pm_ops),						\
	.probe_type = PROBE_PREFER_ASYNCHRONOUS,					\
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

MODULE_DESCRIPTION("LED driver for ST STP08 and STP16 shift-register LED sinks");
MODULE_LICENSE("GPL");
