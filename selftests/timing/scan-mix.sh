#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2046
# Scans of only the lit LEDs, and what any scan says amid writes and kills. Needs a steady clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/scans.sh
. "$TESTS/lib/scans.sh"

# scans_and_finds FAULTS LIT: and nothing else has had any light.
scans_and_finds() {
	usleep 30000
	reset_model
	put 1 "$DEVICE/detect"
	usleep 30000
	expect "$DEVICE/faults" "$1"
	expect "$MODEL/ever_lit" "$2"
}

lit_only() {
	local last

	sign "$@"
	last=$((CELLS - 1))
	expect "$DEVICE/detect_lit_only" 0
	put 1 "$DEVICE/detect_lit_only"
	put 2,4,$last "$MODEL/broken"
	scans_and_finds "" ""

	put 1-2,$last=1 "$DEVICE/update"
	scans_and_finds 2,$last 1-2,$last
	expect "$LED-4/fault" 0

	# One that is off keeps its verdict, even though it has been mended.
	put 2=0 "$DEVICE/update"
	put 4 "$MODEL/broken"
	scans_and_finds 2 1,$last

	if [ "$oe" = pwm ]; then
		put 0 "$DIMMER/brightness"
		put 1 "$MODEL/broken"
		scans_and_finds 2 ""
	fi

	put 4 "$MODEL/broken"
	put 0 "$DEVICE/detect_lit_only"
	scans_and_finds 4 0-$last
}

input() {
	sign chain gpio
	put " +1 " "$DEVICE/detect_lit_only"
	for text in 2 -1 '\n' yes '1 0'; do
		refuses "Invalid argument" "$DEVICE/detect_lit_only" "$text"
	done
	expect_logged "refused a write to detect_lit_only: neither 0 nor 1"
	expect "$DEVICE/detect_lit_only" 1
	scans_and_finds "" ""
}

# A red LED on 5 V leaves 3 V on its output.
high_supply_reads_as_shorted() {
	sign chain gpio
	put 3000 "$MODEL/output_mv"
	scans_and_finds 0-15 0-15
	put 2000 "$MODEL/output_mv"
	scans_and_finds "" 0-15
}

# mask_in FILE: into $value, the list in it as a number.
mask_in() {
	local range mask=0

	get "$1"
	for range in $(echo "$value" | tr , ' '); do
		mask=$((mask | (2 << ${range#*-}) - (1 << ${range%-*})))
	done
	value=$mask
}

random_mask() {
	local high

	random 32768
	high=$value
	random 32768
	value=$((high << 17 ^ value << 2 ^ high >> 13))
}

show_at_random() {
	random_mask
	put "$(printf %x "$value")" "$DEVICE/outputs"
	always_on=$((always_on & value)) ever_on=$((ever_on | value)) on=$value
}

# One scan, of 32 cells. Sets $faults to its verdicts.
mixed_round() {
	local broken lit_only always_on ever_on old=$faults status tested=0xffffffff

	random_mask
	broken=$value
	put "$(for cell in $(seq 0 31); do [ $((broken >> cell & 1)) = 0 ] || printf %d, "$cell"
		done)" "$MODEL/broken"
	pick 1 2 5 32
	put "$value" "$DEVICE/detect_group_size"
	random 2
	lit_only=$value
	put "$lit_only" "$DEVICE/detect_lit_only"
	usleep 20000

	always_on=$on ever_on=$on
	reset_model
	echo 1 >"$DEVICE/detect" &
	writer=$!
	random 4
	for _ in $(seq "$value"); do
		random 4000
		usleep "$value"
		show_at_random
	done
	random 3
	[ "$value" != 0 ] || kill -9 "$writer" 2>/dev/null
	wait "$writer" 2>/dev/null
	status=$?
	usleep 20000
	expect_normal_mode

	mask_in "$DEVICE/faults"
	faults=$value
	echo "status $status, lit only $lit_only: $old to $faults with $broken broken"
	if [ $status != 0 ] && [ "$faults" = "$old" ]; then
		kills=$((kills + 1))
		return
	fi

	if [ "$lit_only" = 1 ]; then
		tested=$always_on
		[ $(((faults ^ old) & ~ever_on)) = 0 ] ||
			fail "an LED that was off has a new verdict"
		mask_in "$MODEL/ever_lit"
		[ $((value & ~ever_on)) = 0 ] || fail "an LED that was off has had light"
	fi
	[ $(((faults ^ broken) & tested)) = 0 ] || fail "an LED that was tested has a false verdict"
	[ $(((faults ^ broken) & (faults ^ old))) = 0 ] || fail "a verdict is neither true nor old"
}

mix() {
	local faults=0 on=0 kills=0 writer

	sign "$@" $([ "$1" = chain ] && echo chips=2 || echo rows=2)
	random_state=$((SEED * 1000 + cases))
	put 1 "$DEVICE/detect"
	for _ in $(seq 40); do
		mixed_round
	done
	expect_between "the scans that were cut short" $kills 1 39
}

begin
on_every_sign "detect_lit_only tests what is lit, and lights nothing else" lit_only
check "detect_lit_only refuses bad input" input
check "a good LED with too much voltage to spare reads as faulty" high_supply_reads_as_shorted
on_every_sign "no false verdict and no stray key amid writes, breaks and kills" mix
finish
