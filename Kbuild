# SPDX-License-Identifier: GPL-2.0

export CONFIG_LEDS_STP := m
obj-m += drivers/leds/stp/

# Outside a kernel tree there is no Kconfig to ask, so all optional parts are built.
STP_OPTIONS ?= FILES DIMMER LEVELS DETECT LINES
$(foreach option,$(STP_OPTIONS),$(eval export CONFIG_LEDS_STP_$(option) := y))
subdir-ccflags-y += $(STP_OPTIONS:%=-DCONFIG_LEDS_STP_%=1)

include $(src)/features.mk
