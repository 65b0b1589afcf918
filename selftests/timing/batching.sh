#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# How many transfers a change costs. Needs a clock that only instructions move.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

# transfers_for WORK MOST [NAME=VALUE...]: on 256 outputs at 10 MHz.
transfers_for() {
	local work=$1 most=$2 led result

	shift 2
	board chips=16 "$@"
	if [ "$work" = trigger ]; then
		for led in "$LED"-*; do
			put stp-model "$led/trigger"
		done
	fi
	result=$(bench-frames "$work" "$DEVICE" "$LED" "$MODEL" "$OUTPUTS") || fail "$result"
	expect_between "transfers" "${result#* }" 1 "$most"
}

wakeups() {
	value=$(awk '/ctxt_switches/ { sum += $2 } END { print sum }' "/proc/$(pgrep stp/)/status")
}

idle_costs_nothing() {
	local before

	board props="max-brightness = <255>;" "$@"
	put 100 "$LED-0/brightness"
	usleep 50000
	put 255 "$LED-0/brightness"
	usleep 50000

	wakeups
	before=$value
	reset_model
	put 255 "$LED-0/brightness"
	put 0 "$LED-1/brightness"
	sleep 60
	! grep -E 'stp_|stp/' /proc/timer_list || fail "a timer is armed"
	wakeups
	expect_between "wake-ups of the writer" $((value - before)) 0 0
	expect "$MODEL/clocks" 0
	expect "$MODEL/always_lit" 0
}

flood_on_a_fast_bus() {
	board
	put stp-model "$LED-0/trigger"
	put 20 $MODELS/flood_us
	# Its values are random, and a run of equal ones looks like the end of a burst.
	usleep 200000
	reset_model
	usleep 200000
	expect_count transfers 50 220
}

begin
for le in cs gpio; do
	check "one LED is one transfer: LE on $le" transfers_for one 1 le=$le
	check "256 writes in a row are 4 transfers at most: LE on $le" transfers_for each 4 le=$le
	check "outputs is one transfer: LE on $le" transfers_for mask 1 le=$le
	check "an event of a shared trigger is 2 transfers at most: LE on $le" \
		transfers_for trigger 2 le=$le
done
check "an idle chain has no transfer and no timer" idle_costs_nothing
check "a flood on a fast bus settles at 1,000 frames a second" flood_on_a_fast_bus
finish
