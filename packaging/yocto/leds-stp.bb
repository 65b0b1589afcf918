# SPDX-License-Identifier: GPL-2.0
# Not built with Yocto by this project. It takes the source from the checkout that it is in.
SUMMARY = "LED driver for ST STP08 and STP16 shift-register LED sinks"
LICENSE = "GPL-2.0-only"
LIC_FILES_CHKSUM = "file://COPYING;md5=b234ee4d69f5fce4486a80fdaf4a4263"

inherit module externalsrc

EXTERNALSRC := "${@os.path.realpath(d.getVar('THISDIR') + '/../..')}"
EXTERNALSRC_BUILD = "${EXTERNALSRC}"
EXTRA_OEMAKE += "KDIR=${STAGING_KERNEL_DIR}"

do_install:append() {
    ${S}/packaging/install-tools.sh ${D}${sbindir} check
}

FILES:${PN} += "${sbindir}/leds-stp-check ${nonarch_libdir}/leds-stp"
