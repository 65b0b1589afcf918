#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# When a blink begins, in step and out of it. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

# blink LED ON OFF
blink() {
	put timer "$1/trigger"
	put "$2" "$1/delay_on"
	put "$3" "$1/delay_off"
}

watch_for() {
	usleep 20000
	reset_model
	sleep "$1"
}

# rises_at OUTPUT: into $value, the milliseconds at which it first came on since the reset.
rises_at() {
	value=$(awk -v bit=$((1 << $1)) '{ on = int(("0x" $2) / bit) % 2 }
		NR > 1 && on && !was { printf "%d", $1 / 1000000; exit }
		{ was = on }' "$MODEL/history")
	[ -n "$value" ] || fail "output $1 never came on"
}

# expect_lag FIRST SECOND LOW HIGH: in milliseconds, within a cycle of one second.
expect_lag() {
	local first

	rises_at "$1"
	first=$value
	rises_at "$2"
	expect_between "the lag of output $2" $(((value - first + 2000) % 1000)) "$3" "$4"
}

wig_wag() {
	board
	expect "$DEVICE/blink_in_step" 1
	put 0 "$DEVICE/blink_in_step"
	put timer "$LED-0/trigger"
	usleep 500000
	put timer "$LED-1/trigger"
	watch_for 3
	expect_lag 0 1 500 530
	expect_share 0 495 505
	expect_share 1 495 505
}

wave() {
	local led

	board
	put 0 "$DEVICE/blink_in_step"
	for led in 0 1 2 3 4 5 6 7; do
		put timer "$LED-$led/trigger"
		usleep 20000
	done
	watch_for 2
	for led in 1 2 3 4 5 6 7; do
		expect_lag $((led - 1)) $led 20 50
	done
}

only_later_blinks_change() {
	board
	put timer "$LED-0/trigger"
	usleep 200000
	put timer "$LED-1/trigger"
	put 0 "$DEVICE/blink_in_step"
	usleep 200000
	put timer "$LED-2/trigger"
	put 1 "$DEVICE/blink_in_step"
	refuses "Invalid argument" "$DEVICE/blink_in_step" maybe
	watch_for 2
	expect_lag 0 1 0 0
	expect_lag 0 2 400 460
}

flashes_at_once() {
	board
	blink "$LED-0" 750 10000
	sleep 2
	blink "$LED-1" 750 10000
	watch_for 1
	expect_share 1 700 750
	expect_share 0 0 0

	watch_for 20
	expect_frames 0 3 0 3 0
}

# As OpenWrt's script does. The dimmer comes first in the folder.
timer_on_everything() {
	local led

	board oe=pwm
	for led in "$@"; do
		put timer "$LEDS/$NAME::$led/trigger"
		usleep 170000
	done
	# A dimmer on a clock of its own would have drifted off by now.
	sleep 20
	watch_for 2
	expect_share 0 495 505
	expect_share 1 495 505
}

# renewed IN_STEP
renewed() {
	board
	[ "$1" = 1 ] || put "$1" "$DEVICE/blink_in_step"
	put stp-model "$LED-0/trigger"
	put 500 "$MODELS/blink_ms"
	repeat renew_blink
	watch_for 3
	expect_share 0 495 505
	expect_between "the flashes" "$turn_ons" 3 3
}

renew_blink() {
	usleep 100000
	echo 500 >"$MODELS/blink_ms"
}

begin
check "out of step, two timers make a wig-wag" wig_wag
check "out of step, eight timers make a wave" wave
check "blink_in_step applies to the blinks that start after it" only_later_blinks_change
check "an LED that would wait long flashes at once, and then joins the others" flashes_at_once
check "timer on everything gives half of the light: the dimmer first" timer_on_everything \
	dimmer indicator-0 indicator-1
check "timer on everything gives half of the light: the dimmer last" timer_on_everything \
	indicator-0 indicator-1 dimmer
check "a blink that is renewed runs on: in step" renewed 1
check "a blink that is renewed runs on: out of step" renewed 0
finish
