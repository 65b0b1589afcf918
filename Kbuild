# SPDX-License-Identifier: GPL-2.0

export CONFIG_LEDS_STP := m
obj-m += drivers/leds/stp/

# Outside a kernel tree there is no Kconfig to ask, so all optional parts are built.
stp-parts := FILES DIMMER LEVELS DETECT LINES TEXT ROWS MATRIX FB
STP_OPTIONS ?= $(stp-parts)
ifneq ($(filter-out $(stp-parts),$(STP_OPTIONS)),)
$(error STP_OPTIONS has "$(filter-out $(stp-parts),$(STP_OPTIONS))", but takes only: $(stp-parts))
endif
stp-needs = $(if $(filter $(1),$(STP_OPTIONS)),$(if $(filter $(2),$(STP_OPTIONS)),,\
	$(error STP_OPTIONS has $(1), which needs $(2) too)))
$(call stp-needs,DETECT,FILES)
$(call stp-needs,TEXT,FILES)
$(call stp-needs,ROWS,LEVELS)
$(call stp-needs,MATRIX,TEXT)
$(call stp-needs,FB,MATRIX)

# These are built whatever STP_OPTIONS lists, unless STP_WITHOUT names them.
stp-usual := SHARED_BUS CONSUMERS
ifneq ($(filter-out $(stp-usual),$(STP_WITHOUT)),)
$(error STP_WITHOUT has "$(filter-out $(stp-usual),$(STP_WITHOUT))", but takes only: $(stp-usual))
endif

stp-built := $(STP_OPTIONS) $(filter-out $(STP_WITHOUT),$(stp-usual))
# A module cannot select this, so a kernel without it gets a matrix that has no framebuffer.
ifneq ($(CONFIG_FB_DEFERRED_IO),y)
stp-built := $(filter-out FB,$(stp-built))
endif
$(foreach option,$(stp-built),$(eval export CONFIG_LEDS_STP_$(option) := y))
subdir-ccflags-y += $(stp-built:%=-DCONFIG_LEDS_STP_%=1)

include $(src)/features.mk
