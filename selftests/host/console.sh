#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The kernel's console leaves a matrix alone, even as the only framebuffer. Debian's kernel has
# that console built in.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

stays_dark() {
	mkdir -p "$WORK/root"
	cat >"$WORK/root/console.sh" <<-'END'
		set -ex
		model=/sys/kernel/debug/stp-model/sign
		driver=/sys/bus/spi/drivers/leds-stp

		[ -d /sys/class/graphics/fbcon ]
		for round in 1 2; do
			[ "$(cat /proc/fb)" = "0 leds-stp" ]
			for console in /sys/class/vtconsole/*; do
				echo 1 >"$console/bind"
			done
			chvt $((round + 1))
			printf '\033[?25h\033[7mText, and a cursor that blinks\n' >/dev/tty0
			sleep 1
			[ -z "$(cat $model/ever_lit)" ]
			[ "$(tr -d '\0' </dev/fb0 | wc -c)" = 0 ]
			echo spi3.0 >$driver/unbind
			echo spi3.0 >$driver/bind
		done

		printf '\377\377\377\377' >/dev/fb0
		sleep 1
		[ "$(cat $model/ever_lit)" = 0 ]
	END
	in_guest --exact --timeout 300 --files "$WORK/root" --board "$TOP/selftests/demo/panels.dts" \
		--append "$1" "$KERNEL" "sh /console.sh"
}

select_kernel "$STOCK_KERNEL"
"$RIG/build-guest.sh" "$KERNEL"

begin
check "no console text or cursor reaches a matrix" stays_dark ""
check "nor does any if the console is told to take it at once" stays_dark fbcon=nodefer,map:0
finish
