#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A chain on QEMU's i.MX6 SABRE Lite, through spi-imx, gpio-mxc and pwm-imx27.
# Debian's tree has no labels.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

MACHINE=sabrelite TREE=imx6q-sabrelite.dtb CONSOLE=ttymxc1
LABELS=(iomuxc=/soc/bus@2000000/pinctrl@20e0000 gpio2=/soc/bus@2000000/gpio@20a0000
	ecspi2=/soc/bus@2000000/spba-bus@2000000/spi@200c000 pwm2=/soc/bus@2000000/pwm@2084000)

# play gpio|cs|cs-high gpio|pwm CHIPS SCENE...: LE, OE, and what to do.
play() {
	local latch='' active_low=1 le=26 enable='enable-gpios = <\&gpio2 7 1>;' oe=oe=7

	[[ $2 != pwm ]] || enable='pwms = <\&pwm2 0 50000 1>;' oe=pwm=2
	case $1 in
	gpio) latch='latch-gpios = <\&gpio2 27 0>;' le=27 ;;
	cs-high) latch='spi-cs-high;' active_low=0 ;;
	esac
	sed "s/<CHIPS>/<$3>/; s/SELECT>/$active_low>/; s/LATCH$/$latch/; s/ENABLE$/$enable/" \
		"$BOARDS/sabrelite.dtso" | dtc -q -@ -o "$WORK/overlay.dtbo"
	merge_overlay
	boot_board $(($3 * 8)) "le=$le,$oe,sdo=25" "${@:4}"
}

prepare "$BASE_VERSION-arm-stock"

begin
for le in gpio cs cs-high; do
	check "i.MX6: a cascade with LE on $le" play $le gpio 5 cascade 40
	check "i.MX6: a scan by 1-bit words with LE on $le" play $le gpio 2 scan
done
check "i.MX6: the dimmer sets the PWM on OE" play gpio pwm 2 dimmer
check "i.MX6: a scan with the PWM on OE" play gpio pwm 2 scan
finish
