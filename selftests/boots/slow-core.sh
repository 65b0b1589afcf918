#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2046
# Light stays true where the CPU is short of time. Needs the exact clock of a 250 MHz core.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/panel.sh
. "$TESTS/lib/panel.sh"

DIGIT='display { #address-cells = <1>; #size-cells = <0>;
	digit@0 { reg = <0>; segments = <8 9 10 11 12 13 14>; }; };'

# level_beside_a_writer update|outputs|message|line: LED 1 and a segment are at level 10.
level_beside_a_writer() {
	local display cell=9

	board lines=yes props="$GRAY" leds="$(led_node 1; led_node 2) $DIGIT"
	display=$LEDS/$NAME::display
	put 10 "$display/brightness"
	put 1 "$display/message"
	put 10 "$LED-1/brightness"

	for _ in 1 2 3; do
		in_background spin
	done
	case $1 in
	update) set -- "$DEVICE/update" 2=0 2=255 ;;
	outputs) set -- "$DEVICE/outputs" 0 4 ;;
	message) set -- "$display/message" 1 7 && cell=1 ;;
	line) set -- "$(basename "$DEVICE"/gpiochip*)" ;;
	esac
	in_background busy-writer compute 1000 "$@"

	usleep 100000
	reset_model
	sleep 5
	time_lit $cell
	expect_between "the light of level 10, in thousandths of its due," \
		$((lit_ns * 25500 / elapsed_ns)) 970 1030
	expect_between "the different frames" \
		"$(cut -d ' ' -f 2 "$MODEL/history" | sort -u | wc -l)" 3 4
}

# rows_beside_pictures CHIPS [NAME=VALUE...]: the first column of every row stays at full.
rows_beside_pictures() {
	local chips=$1 first

	shift
	board rows=16 chips="$chips" "$@"
	first=$(seq -s , 0 "$OUTPUTS" $((CELLS - 1)))
	draw "column ? -1 : 255"
	in_background busy-writer sleep 12000 "$DEVICE/update" "0-$((CELLS - 1))=85 $first=255" \
		"0-$((CELLS - 1))=0 $first=255"
	usleep 100000
	judge_passes 100
	expect_between "the spread of the rows" "$spread" 0 100
	time_lit 1
	expect_between "the pictures that lit another column" "$turn_ons" 5 1000
}

# With this picture, the interrupt that ends a pulse falls into most frames, and takes as long as
# one. The dimmer makes the panel use pulses.
takes_no_pulse_for_a_slow_bus() {
	board rows=8 chips=2 props="$GRAY" \
		leds="dimmer { }; $(for cell in $(seq 0 255); do led_node "$cell"; done)"
	draw "column * 8 + row"
	show_levels
	sleep 2
	judge_passes 24
	expect_between "the number of real levels" "$real_levels" 255 256
	expect_logged "a frame takes" 0
}

# Pulses would leave 85 % of the light, as the gaps between them are the CPU's time.
keeps_its_light() {
	board rows=8 chips=2 props="$GRAY"
	draw_ramp
	show_levels
	usleep 100000
	judge_passes 24
	expect_between "a full cell's share" "$dimmest" 118000 125000
	expect_between "the number of real levels" "$real_levels" 46 256
}

begin
check "a panel's own interrupts are not taken for a slow bus" takes_no_pulse_for_a_slow_bus
check "a slow core gives up depth, and not light" keeps_its_light
for file in update outputs message line; do
	check "a level stays true beside a writer that is preempted: $file" \
		level_beside_a_writer $file
done
for oe in gpio tied; do
	check "rows are equal beside whole pictures: 16 of 64 with levels, OE $oe" \
		rows_beside_pictures 4 oe=$oe props="$GRAY"
	check "rows are equal beside whole pictures: 16 of 64, OE $oe" rows_beside_pictures 4 oe=$oe
done
check "rows are equal beside whole pictures: inverted rows on outputs" rows_beside_pictures 4 \
	row_lines=outputs row_active=low props="$GRAY"
check "rows are equal beside whole pictures: 16 of 256" rows_beside_pictures 16
finish
