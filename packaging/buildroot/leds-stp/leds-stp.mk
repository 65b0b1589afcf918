# SPDX-License-Identifier: GPL-2.0
# Not built with Buildroot by this project. It takes the source from the checkout that it is in.

LEDS_STP_SITE = $(BR2_EXTERNAL_STP_PATH)/../..
LEDS_STP_SITE_METHOD = local
LEDS_STP_LICENSE = GPL-2.0
LEDS_STP_LICENSE_FILES = COPYING

define LEDS_STP_LINUX_CONFIG_FIXUPS
	$(call KCONFIG_ENABLE_OPT,CONFIG_GPIOLIB)
	$(call KCONFIG_ENABLE_OPT,CONFIG_NEW_LEDS)
	$(call KCONFIG_ENABLE_OPT,CONFIG_LEDS_CLASS)
endef

define LEDS_STP_INSTALL_TARGET_CMDS
	$(@D)/packaging/install-tools.sh $(TARGET_DIR)/usr/sbin check
endef

$(eval $(kernel-module))
$(eval $(generic-package))
