# SPDX-License-Identifier: GPL-2.0

export CONFIG_LEDS_STP := m
obj-m += drivers/leds/stp/

# Outside a kernel tree there is no Kconfig to ask, so all optional parts are built.
stp-parts := FILES DIMMER LEVELS DETECT LINES TEXT ROWS
STP_OPTIONS ?= $(stp-parts)
ifneq ($(filter-out $(stp-parts),$(STP_OPTIONS)),)
$(error STP_OPTIONS has "$(filter-out $(stp-parts),$(STP_OPTIONS))", but takes only: $(stp-parts))
endif
stp-needs = $(if $(filter $(1),$(STP_OPTIONS)),$(if $(filter $(2),$(STP_OPTIONS)),,\
	$(error STP_OPTIONS has $(1), which needs $(2) too)))
$(call stp-needs,DETECT,FILES)
$(call stp-needs,TEXT,FILES)
$(call stp-needs,ROWS,LEVELS)
$(foreach option,$(STP_OPTIONS),$(eval export CONFIG_LEDS_STP_$(option) := y))
subdir-ccflags-y += $(STP_OPTIONS:%=-DCONFIG_LEDS_STP_%=1)

include $(src)/features.mk
