#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Suspend among others: controllers that forget, and consumers that come in any order.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/consumers.sh
. "$TESTS/lib/consumers.sh"

RETAINED='default-state = "on"; retain-state-suspended;'

pwm_forgets() {
	board oe=pwm period=255000 leds="$(led_node 1 "$RETAINED"; led_node 2)" "$@"
	put 100 "$DIMMER/brightness"
	put 6 "$DEVICE/outputs"
	await "$MODEL/oe" 100000/255000
	suspend_and_resume
	expect "$MODEL/lit_asleep" 1
	await_lit 1-2
	await "$MODEL/oe" 100000/255000
}

# Without VDD the chip select is left active, to keep LE low.
parked_select_is_forgotten() {
	board le=cs supplies=vdd spi="forgets-in-suspend; clocks-need-select;"
	put 8001 "$DEVICE/outputs"
	suspend_and_resume
	await_lit 0,15
	expect "$MODEL/first_lit" 0,15
	expect_logged "failed" 0
}

late_consumers() {
	trap 'unbind_late_consumers; stop_repeating' EXIT
	board_with_late_consumers "$@"
	await_lit 8,10-11
	suspend_and_resume
	expect "$MODEL/lit_asleep" 9
	await_lit 8,10-11
	expect_logged "failed" 0
	unbind_late_consumers
}

begin
check "a retained LED is back after its PWM lost its registers: readable" pwm_forgets \
	pwm="forgets-in-suspend;"
check "a retained LED is back after its PWM lost its registers: write-only" pwm_forgets \
	pwm="forgets-in-suspend; write-only;"
check "a retained LED is back after its PWM lost its registers: a detecting part" pwm_forgets \
	pwm="forgets-in-suspend;" part=stp16dp05
check "the first frame gets through a controller that forgot a parked select" \
	parked_select_is_forgotten
for bus in spi gpio; do
	check "consumers that loaded late have the last word in suspend: $bus" late_consumers \
		bus=$bus
done
finish
