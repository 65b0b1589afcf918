// SPDX-License-Identifier: GPL-2.0
/*
 * LED driver for daisy chains of ST shift-register LED sinks.
 *
 * One module holds two drivers, for chains on SPI and for chains on GPIOs.
 * The Makefile lists the layers.
 */

#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/spi/spi.h>

#include "faults.h"
#include "files.h"
#include "panic.h"
#include "parts.h"
#include "probe.h"

static const struct attribute_group *stp_groups[] = {
#ifdef CONFIG_LEDS_STP_FILES
	&stp_files_group,
#endif
#ifdef CONFIG_LEDS_STP_DETECT
	&stp_faults_group,
#endif
	NULL
};

/* Probe is asynchronous, as the LED core takes seconds to register thousands of LEDs. */
#define STP_DRIVER {					\
	.name = "leds-stp",				\
	.of_match_table = stp_of_ids,			\
	.dev_groups = stp_groups,			\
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

	if (IS_ENABLED(CONFIG_SPI_MASTER)) {
		ret = spi_register_driver(&stp_spi_driver);
		if (ret) {
			platform_driver_unregister(&stp_gpio_driver);
			return ret;
		}
	}

	stp_panic_register();
	return 0;
}
module_init(stp_init);

static void __exit stp_exit(void)
{
	if (IS_ENABLED(CONFIG_SPI_MASTER))
		spi_unregister_driver(&stp_spi_driver);
	platform_driver_unregister(&stp_gpio_driver);
	stp_panic_unregister();
}
module_exit(stp_exit);

MODULE_DESCRIPTION("LED driver for ST STP08 and STP16 shift-register LED sinks");
MODULE_LICENSE("GPL");
