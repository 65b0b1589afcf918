#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The kernel's console leaves a matrix alone, even as the only framebuffer. Debian's kernel has
# that console built in.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

PANELS=$TOP/selftests/demo/panels.dts

# beside_the_console BOARD KERNEL-ARGUMENTS: runs standard input in the guest.
beside_the_console() {
	cat >"$WORK/root/console.sh"
	in_guest --exact --timeout 300 --files "$WORK/root" --board "$1" --append "$2" "$KERNEL" \
		"model=/sys/kernel/debug/stp-model/sign driver=/sys/bus/spi/drivers/leds-stp \
		sh -ex /console.sh"
}

stays_dark() {
	beside_the_console "$PANELS" "$1" <<-'END'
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
}

# A display driver replaces the firmware's framebuffer, and in between the matrix is the only one.
outlasts_a_screen() {
	# The screen is in the guest's second gigabyte, which mem= keeps from the kernel.
	cat >"$WORK/screen.dts" <<-END
		#include "$PANELS"
		&{/} {
			framebuffer@90000000 {
				compatible = "simple-framebuffer";
				reg = <0 0x90000000 0 (640 * 480 * 4)>;
				width = <640>;
				height = <480>;
				stride = <(640 * 4)>;
				format = "x8r8g8b8";
			};
		};
	END
	beside_the_console "$WORK/screen.dts" "fbcon=nodefer mem=1G" <<-'END'
		screen=/sys/bus/platform/drivers/simple-framebuffer

		grep -x "1 leds-stp" /proc/fb

		echo 90000000.framebuffer >$screen/unbind
		echo "Text without a screen" >/dev/tty0
		echo 90000000.framebuffer >$screen/bind
		head -c $((640 * 480 * 4)) /dev/zero >/dev/fb0
		printf '\033[?25lText on the new screen\n' >/dev/tty0
		sleep 1
		[ "$(tr -d '\0' </dev/fb0 | wc -c)" != 0 ]
		[ "$(tr -d '\0' </dev/fb1 | wc -c)" = 0 ]
		[ -z "$(cat $model/ever_lit)" ]
	END
}

select_kernel "$STOCK_KERNEL"
"$RIG/build-guest.sh" "$KERNEL"
mkdir -p "$WORK/root"

begin
check "no console text or cursor reaches a matrix" stays_dark ""
check "nor does any if the console is told to take it at once" stays_dark fbcon=nodefer,map:0
check "the console passes a matrix over when its screen is replaced" outlasts_a_screen
finish
