# SPDX-License-Identifier: GPL-2.0
# The objects are in the order of their layers. Each calls only those after it.

obj-$(CONFIG_LEDS_STP) += leds-stp.o
obj-$(CONFIG_LEDS_STP_KUNIT_TEST) += tests/

# Probe
leds-stp-y := main.o probe.o dt.o dt-children.o dt-node.o

# Front ends
leds-stp-$(CONFIG_LEDS_STP_DETECT) += faults.o
leds-stp-$(CONFIG_LEDS_STP_FILES) += files.o input.o
leds-stp-$(CONFIG_LEDS_STP_LINES) += lines.o
leds-stp-$(CONFIG_LEDS_STP_DIMMER) += dimmer.o
leds-stp-$(CONFIG_DEBUG_FS) += debugfs.o
leds-stp-y += leds.o led.o panic.o

# Worker
leds-stp-y += worker.o thread.o retry.o
leds-stp-$(CONFIG_LEDS_STP_LEVELS) += modulator.o

# State
leds-stp-y += state.o blink.o

# Hardware
leds-stp-y += hw.o power.o supply.o

# Detection
leds-stp-$(CONFIG_LEDS_STP_DETECT) += detect.o mode.o readback.o

# Bus
leds-stp-$(CONFIG_SPI_MASTER) += spi-bus.o
ifdef CONFIG_SPI_MASTER
leds-stp-$(CONFIG_LEDS_STP_DETECT) += spi-step.o spi-borrow.o
endif
leds-stp-$(CONFIG_SPI_MASTER) += spi-select.o spi-claim.o
leds-stp-y += gpio-bus.o latch.o bitbang.o
leds-stp-$(CONFIG_LEDS_STP_DETECT) += stepper.o

# OE
leds-stp-y += oe.o oe-gpio.o
leds-stp-$(CONFIG_LEDS_STP_DIMMER) += oe-pwm.o pwm.o

# Pins
leds-stp-y += pin.o

# Pure
leds-stp-y += batch.o pack.o parts.o
leds-stp-$(CONFIG_LEDS_STP_FILES) += parse.o
leds-stp-$(CONFIG_LEDS_STP_DIMMER) += pulse.o
leds-stp-$(CONFIG_LEDS_STP_LEVELS) += plan.o
leds-stp-$(CONFIG_LEDS_STP_DETECT) += echo.o
