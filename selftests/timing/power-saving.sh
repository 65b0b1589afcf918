#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Parts that sleep while their latches are 0 do so under a dimmer at 0. Needs a steady clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

sleeps_after_a_second() {
	board oe=pwm "$@"
	put 5 "$DEVICE/outputs"
	put 0 "$DIMMER/brightness"
	usleep 900000
	expect "$MODEL/latched" 0,2
	usleep 200000
	expect "$MODEL/latched" ""

	reset_model
	put 6 "$DEVICE/outputs"
	expect "$DEVICE/outputs" 0006
	expect_silence
	put 100 "$DIMMER/brightness"
	await_lit 1-2
	expect "$MODEL/ever_lit" 1-2
}

sleeps_from_probe() {
	board oe=pwm \
		leds="dimmer { default-state = \"off\"; }; $(led_node 3 'default-state = "on";')"
	usleep 1100000
	expect "$MODEL/latched" ""
	put 255 "$DIMMER/brightness"
	await_lit 3
}

# wakes_for_sleep COUNT OUTPUTS [NAME=VALUE...]: a panel's latches are cleared as it goes dark.
wakes_for_sleep() {
	local count=$1 outputs=$2 before

	shift 2
	board oe=pwm "$@"
	put "$outputs" "$DEVICE/outputs"
	put 0 "$DIMMER/brightness"
	usleep 100000
	wakeups
	before=$value
	sleep 2
	wakeups
	expect_between "the thread's wake-ups" $((value - before)) "$count" $((2 * count))
	expect "$MODEL/latched" ""

	reset_model
	put 6 "$DEVICE/outputs"
	expect "$MODEL/latches" 0
}

stays_awake_under_a_blink() {
	board oe=pwm
	put 5 "$DEVICE/outputs"
	put timer "$DIMMER/trigger"
	reset_model
	sleep 3
	expect "$MODEL/latches" 0
	expect_share 0 450 550
}

other_parts_keep_their_latches() {
	board oe=pwm part=stp16cp05
	put 5 "$DEVICE/outputs"
	put 0 "$DIMMER/brightness"
	sleep 2
	expect "$MODEL/latched" 0,2
}

begin
for part in stp16cps05 stp16cpps05; do
	check "the chips sleep after a second at dimmer 0: $part" sleeps_after_a_second part=$part
done
check "they do so if the dimmer begins at 0" sleeps_from_probe
check "latches that are set cost a wake-up" wakes_for_sleep 1 5
check "latches that are clear cost none: a chain" wakes_for_sleep 0 0
check "latches that are clear cost none: a panel" wakes_for_sleep 0 5 rows=4
check "a dimmer that blinks leaves them awake" stays_awake_under_a_blink
check "other parts keep their latches" other_parts_keep_their_latches
finish
