#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2046
# Panels under all their files at once, with bus errors, scans for faults and unbinds.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/panel.sh
. "$TESTS/lib/panel.sh"

write_files() {
	echo 8001f00f1234 >"$DEVICE/outputs"
	echo 0-20=2 40=3 >"$DEVICE/update"
	printf '\1\2\3\0\1' >"$DEVICE/levels"
	echo 1 >"$DEVICE/detect"
	echo 99 >"$DIMMER/brightness"
	echo 0 >"$DEVICE/outputs"
	echo 255 >"$DIMMER/brightness"
	echo timer >"$LED-17/trigger"
	usleep 5000
}

storm() {
	board rows=3 part=stap08dp05 chips=2 props="max-brightness = <3>;" "$@"
	repeat write_files
	for round in 1 2 3 4 5 6; do
		usleep 100000
		put 2 "$MODEL/fail_count"
		usleep 100000
		# Probe would rightly fail with its first frame.
		put 0 "$MODEL/fail_count"
		sleep_at_random
		[ $((round % 3)) != 0 ] || suspend_and_resume
		unbind || fail "cannot unbind in round $round"
		expect "$MODEL/lit_now" ""
		bind || fail "cannot bind in round $round"
	done
	stop_repeating

	unbind
	bind
	draw_pattern
	show_on_off
	shows_picture
	# A transfer that fails can cut a key short.
	tolerated="key-order"
}

begin
check "a panel in a storm: rows on GPIOs, SPI" storm clocks=words sdo=miso
check "a panel in a storm: rows on outputs, GPIOs, a PWM" storm bus=gpio sdo=gpio oe=pwm \
	row_lines=outputs
finish
