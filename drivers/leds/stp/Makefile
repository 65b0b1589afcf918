# SPDX-License-Identifier: GPL-2.0
# Each object calls only those after it.

obj-$(CONFIG_LEDS_STP) += leds-stp.o
obj-$(CONFIG_LEDS_STP_KUNIT_TEST) += tests/

leds-stp-y := main.o
leds-stp-$(CONFIG_LEDS_STP_CONSUMERS) += dt-links.o
leds-stp-$(CONFIG_LEDS_STP_MATRIX) += dt-matrix.o
leds-stp-$(CONFIG_LEDS_STP_TEXT) += dt-display.o
leds-stp-y += dt-leds.o dt.o

leds-stp-$(CONFIG_LEDS_STP_FB) += class/fb.o
leds-stp-$(CONFIG_LEDS_STP_MATRIX) += class/matrix.o class/font.o
leds-stp-$(CONFIG_LEDS_STP_TEXT) += class/display.o class/message.o
leds-stp-$(CONFIG_LEDS_STP_DETECT) += class/faults.o
leds-stp-$(CONFIG_LEDS_STP_FILES) += class/sysfs.o class/parse.o class/bulk.o
leds-stp-$(CONFIG_LEDS_STP_LINES) += class/gpiochip.o
leds-stp-$(CONFIG_LEDS_STP_DIMMER) += class/dimmer.o
leds-stp-y += class/leds.o class/led.o

leds-stp-y += core/worker.o
leds-stp-$(CONFIG_LEDS_STP_DETECT) += core/slices.o
leds-stp-y += core/steady.o core/health.o core/state.o core/batch.o core/blink.o
leds-stp-$(CONFIG_LEDS_STP_LEVELS) += core/modulator.o core/levels.o
leds-stp-$(CONFIG_LEDS_STP_ROWS) += core/pulses.o core/multiplex.o
leds-stp-$(CONFIG_LEDS_STP_LEVELS) += core/slots.o core/plan.o
leds-stp-y += core/hw.o
leds-stp-$(CONFIG_LEDS_STP_DETECT) += core/detect.o core/readback.o
leds-stp-$(CONFIG_LEDS_STP_ROWS) += core/rows.o

ifdef CONFIG_SPI_MASTER
leds-stp-y += io/spi.o
leds-stp-$(CONFIG_LEDS_STP_DETECT) += io/spi-detect.o
leds-stp-y += io/spi-ctlr.o
leds-stp-$(CONFIG_LEDS_STP_SHARED_BUS) += io/spi-shared.o
endif
leds-stp-y += io/oe.o
leds-stp-$(CONFIG_LEDS_STP_DIMMER) += io/oe-pwm.o
leds-stp-y += io/gpio.o

leds-stp-y += parts.o
