#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Levels follow a bus that changes its speed after probe. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/panel.sh
. "$TESTS/lib/panel.sh"

NEWS="frame time [0-9]+ us: "

# Sets $real to the number of levels at the pins, of which none is out of order.
count_levels() {
	if [ "$rows" = 0 ]; then
		reset_model
		sleep 2
	else
		watch_passes 48
	fi
	real=$(awk '$2 < last * 0.995 { print "level " $1 " is darker than the one before"; exit 1 }
		$1 == 0 || $2 > last + full / 1000 { count++ }
		NR == FNR { full = $2; count = 0; next }
		{ last = $2 }
		END { print count }' "$MODEL/times" "$MODEL/times") || fail "$real"
	expect_between "the levels in debugfs" \
		"$(sed -n 's/^levels: //p' "/sys/kernel/debug/leds-stp-$NAME")" "$real" "$real"
}

ramp_board() {
	board props="$GRAY" "$@"
	# shellcheck disable=SC2046
	put_levels 0 $(seq 0 255)
	usleep 30000
}

# follows FILE SLOW [NAME=VALUE...]: the model's file makes the bus slower. 256 cells have a ramp.
follows() {
	local file=$1 slow=$2 before logged

	shift 2
	ramp_board "$@"
	count_levels
	before=$real
	logged=$(dmesg | grep -Ec "$NEWS")

	put "$slow" "$MODEL/$file"
	sleep 1
	count_levels
	expect_between "the levels on the slow bus" "$real" 3 $((before * 2 / 3))
	expect_logged "$NEWS" $((logged + 1))

	put 0 "$MODEL/$file"
	sleep 5
	count_levels
	expect_between "the levels afterwards" "$real" $((before * 9 / 10)) 256
	expect_logged "$NEWS" $((logged + 2))
}

# As the clock of a Raspberry Pi's core does under a load that comes and goes.
does_not_hunt() {
	ramp_board chips=16 hz=4000000
	dmesg -c >/dev/null
	for slowdown in 150 0 150 0 150 0 150; do
		put $slowdown "$MODEL/bus_slowdown"
		sleep 1
	done
	expect_logged "$NEWS" 1
	count_levels
}

# A frame of 530 us leaves 16 levels. A fifth more is within the hysteresis, so the plan stays.
true_on_a_slightly_slower_bus() {
	ramp_board chips=16 hz=490000
	dmesg -c >/dev/null
	put 20 "$MODEL/bus_slowdown"
	sleep 1
	count_levels
	expect_logged "$NEWS" 0
	expect_share 119 462 472
	expect_share 136 528 538
}

# A frame of 6 ms leaves no room for levels, but only frames can tell when that is over.
comes_back_from_a_crawl() {
	local before

	ramp_board chips=16 hz=4000000
	count_levels
	before=$real
	put 10000 "$MODEL/bus_slowdown"
	sleep 2
	put 0 "$MODEL/bus_slowdown"
	sleep 8
	count_levels
	expect_between "the levels afterwards" "$real" $((before * 9 / 10)) 256
}

# recovers SLOW LEVELS [NAME=VALUE...]: the bus is slower by so many percent during probe only.
recovers() {
	local slow=$1 levels=$2

	shift 2
	board props="$GRAY" "$@"
	unbind
	put "$slow" "$MODEL/bus_slowdown"
	bind
	put 0 "$MODEL/bus_slowdown"
	# shellcheck disable=SC2046
	put_levels 0 $(seq 0 255)
	sleep 4
	count_levels
	expect_between "the levels" "$real" "$levels" 256
}

panels_probe_together() {
	local chain

	for chain in 0 1 2 3; do
		describe id=$chain rows=8 chips=2 props="$GRAY"
	done >/tmp/nodes
	load_nodes /tmp/nodes
	for chain in 0 1 2 3; do
		describe id=$chain rows=8 chips=2 >/dev/null
		# shellcheck disable=SC2046
		put_levels 0 $(seq 0 255)
		sleep 4
		count_levels
		expect_between "the levels of panel $chain" "$real" 256 256
		put 0 "$DEVICE/outputs"
	done
}

begin
check "a panel has full depth after a probe on a slow bus" recovers 150 256 rows=8 chips=2
check "a chain has full depth after a probe that left it no levels" recovers 20000 256 chips=16
check "four panels that probe together have full depth" panels_probe_together
for le in gpio cs; do
	check "levels follow the bus: a chain, LE on $le" follows bus_slowdown 150 chips=16 \
		hz=4000000 le=$le
done
check "levels follow the bus: a chain with a PWM" \
	follows bus_slowdown 150 chips=16 hz=4000000 oe=pwm
# Pulses keep all levels on a bus that is ten times slower.
check "levels follow the bus: a panel, OE gpio" follows bus_slowdown 2900 rows=8 chips=2
check "levels follow the bus: a panel, OE tied" follows bus_slowdown 900 rows=8 chips=2 oe=tied
check "levels stay true on a bus that is a fifth slower than planned" true_on_a_slightly_slower_bus
check "the plan does not hunt after a bus that keeps changing" does_not_hunt
check "levels come back from a bus that was too slow for any" comes_back_from_a_crawl
finish
