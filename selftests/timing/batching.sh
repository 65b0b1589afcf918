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

# A thread's time-out has no name of its own, but no other task sleeps with one.
expect_timers() {
	expect_between "the armed timers" \
		"$(grep -Ec '^ #.*(hrtimer_wakeup|stp_)' /proc/timer_list)" "$1" "$1"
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
	expect_timers 0
	wakeups
	expect_between "wake-ups of the writer" $((value - before)) 0 0
	expect "$MODEL/clocks" 0
	expect "$MODEL/always_lit" 0

	# Both would show if there were something to do.
	put 1000 "$DEVICE/refresh_interval_ms"
	usleep 2500000
	expect_timers 1
	wakeups
	expect_between "wake-ups for two refreshes" $((value - before)) 2 20
}

# A shell's loop, whose writes are much further apart than a program's.
shell_loop() {
	local led

	board chips=16
	reset_model
	for led in $(seq 0 199); do
		put 1 "$LED-$led/brightness"
	done
	time_lit 0
	await_lit 0-199
	expect_count transfers 2 $((elapsed_ns / 3000000 + 3))
}

# No change waits more than 5 ms, however long the burst goes on.
longest_wait() {
	board chips=64
	expect_between "the longest wait, in us," \
		"$(longest-wait "$LED" "$MODEL" "$1")" 1 "$2"
}

flood_on_a_fast_bus() {
	board
	put stp-model "$LED-0/trigger"
	put 20 "$MODELS/flood_us"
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
check "a shell's loop is batched too" shell_loop
check "no write of a long burst waits more than 5 ms" longest_wait 200 5000
check "a write that comes alone goes out at once" longest_wait 3000 150
check "an idle chain has no transfer and no timer" idle_costs_nothing
check "a flood on a fast bus settles at 1,000 frames a second" flood_on_a_fast_bus
finish
