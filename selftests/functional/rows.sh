#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2046
# Multiplexed panels: every wiring shows its picture, and the files work as on a chain.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/panel.sh
. "$TESTS/lib/panel.sh"

ON='default-state = "on";'

picture() {
	board rows=4 "$@"
	draw_pattern
	show_on_off
	shows_picture

	# Neither a change nor the end may light a cell outside the first picture.
	cp $PICTURE /tmp/first
	draw "column < rows && column == row % columns ? 255 : 0"
	show_on_off
	await_lit "$(picture_list)"
	unbind
	expect "$MODEL/lit_now" ""
	expect "$MODEL/overlap_ns" 0
	awk 'NR == FNR { level[$1] = $2; next } $2 && !level[$1] { print; exit 1 }' /tmp/first \
		"$MODEL/times" || fail "a dark cell had light"
}

numbers() {
	board rows=3 chips=2
	[ -e "$LED-95" ] || fail "the last cell has no LED"
	expect_absent "$LED-96"
	grep -qx "rows: 3" "/sys/kernel/debug/leds-stp-$NAME" || fail "debugfs lacks the rows"

	put 1 "$LED-37/brightness"
	shows_cells 37
	expect "$DEVICE/outputs" 00000000,00000020,00000000
	put "0-1,95=1 37=0" "$DEVICE/update"
	shows_cells 0-1,95
	expect "$LED-95/brightness" 1
	refuses "out of range" "$DEVICE/update" 96=1
	refuses "out of range" "$DEVICE/outputs" 1,0,0,0
	shows_cells 0-1,95
}

switches_are_no_leds() {
	board rows=3 row_lines=outputs
	expect_absent "$LED-13" "$LED-15" "$LED-29" "$LED-47"
	put ffffffffffff "$DEVICE/outputs"
	shows_cells 0-12,16-28,32-44
	expect "$DEVICE/outputs" 1fff,1fff1fff
}

# The lines are in no order, and between the columns.
scattered_switches() {
	board rows=3 row_lines=outputs edit='s/<13 14 15>/<9 0 4>/'
	put "1=1 24=1 47=1" "$DEVICE/update"
	shows_cells 1,24,47
}

registers_at_both_ends() {
	board rows=4 row_lines=before edit='s/<8 0>/<8 16>/; s/<16 17 18 19>/<39 16 24 23>/'
	draw_pattern
	show_on_off
	shows_picture
}

first_light() {
	board rows=4 "$@" leds="$(led_node 1 "$ON"; led_node 18; led_node 50 "$ON")"
	await_lit 1,50
	expect "$MODEL/ever_lit" 1,50
	put ffffffffffffffff "$DEVICE/outputs"
	shows_cells 1,18,50
}

triggers() {
	board rows=4 leds="$(led_node 3; led_node 33 'linux,default-trigger = "default-on";')"
	shows_cells 33
	put stp-model "$LED-3/trigger"
	put 255 "$MODELS/trigger"
	shows_cells 3,33
	put 0 "$MODELS/trigger"
	shows_cells 33
}

multicolor() {
	board rows=4 leds="$(rgb_node 2 19 52)"
	put 1 "$LEDS/rgb:status/brightness"
	shows_cells 2,19,52
	put "1 0 1" "$LEDS/rgb:status/multi_intensity"
	shows_cells 2,52
}

levels_file() {
	board rows=4 props="$GRAY"
	put_levels 47 255 0 200
	shows_cells 47,49
	expect "$LED-49/brightness" 200
	[ "$(wc -c <"$DEVICE/levels")" = 64 ] || fail "levels has not a byte for each cell"
}

shared_bus() {
	board rows=4 neighbour=spidev "$@"
	draw_pattern
	show_on_off
	repeat talk_to_neighbour
	await_lit "$(picture_list)"
	reset_model
	await_count foreign_transfers 400
	expect "$MODEL/ever_lit" "$(picture_list)"
}

expect_rest() {
	local before

	stays_dark
	wakeups
	before=$value
	expect_silence
	wakeups
	expect_between "the thread's wake-ups" $((value - before)) 0 0
}

dark_is_silent() {
	board rows=4 "$@"
	expect_rest
	put 1 "$LED-17/brightness"
	shows_cells 17
	put 0 "$LED-17/brightness"
	expect_rest
}

dimmed_out_is_silent() {
	board rows=4 oe=pwm
	put 1 "$LED-17/brightness"
	shows_cells 17
	put 0 "$DIMMER/brightness"
	expect_rest
	put 100 "$DIMMER/brightness"
	shows_cells 17
}

# finds LIST
finds() {
	put "$1" "$MODEL/broken"
	put 1 "$DEVICE/detect"
	expect "$DEVICE/faults" "$1"
}

faults() {
	board rows=4 part=stap08dp05 chips=2 "$@"
	put 1 "$LED-35/brightness"
	finds ""
	finds 21
	expect "$LED-21/fault" 1
	expect "$LED-5/fault" 0
	expect "$LED-20/fault" 0
	# A row that has not let go would make the next one's broken cell look good.
	finds 0,17,34,51
	finds 3,19,35,51
	finds 32-43
	finds ""
	shows_cells 35
	expect "$MODEL/detecting" N
}

faults_in_groups() {
	board rows=4 part=stap08dp05 chips=2 bus=gpio sdo=gpio
	put 5 "$MODEL/supply_limit"
	put 5 "$DEVICE/detect_group_size"
	reset_model
	finds 4,21,63
	expect_count most_lit 1 5
	stays_dark
}

no_faults_behind_registers() {
	board rows=4 part=stap08dp05 bus=gpio sdo=gpio row_lines=behind
	expect_absent "$DEVICE/detect" "$DEVICE/faults"
	expect_logged "st,extra-bits"
	put 1 "$LED-9/brightness"
	shows_cells 9
	expect "$MODEL/enter_keys" 0
}

begin
for name in gpios/spi/gpio gpios/cs/pwm gpios/gpio/tied decoder/spi/tied decoder/cs/gpio \
	decoder-oe/gpio/gpio decoder-oe/spi/pwm outputs/spi/pwm outputs/cs/tied register/cs/gpio \
	register/gpio/pwm before/spi/tied; do
	check "a panel shows its picture, $name" picture $(wiring $name)
done
check "a panel shows its picture, LE on spi-cs-high" picture le=cs-high
check "a panel shows its picture, spi-gpio" picture bus=spi-gpio
check "a panel shows its picture, rows on GPIOs that sleep" picture row_gpio="can-sleep;"
check "a panel shows its picture, a chain on GPIOs that sleep" picture bus=slow-gpio rows=2
check "a panel shows its picture, inverted rows on outputs" picture row_lines=outputs row_active=low
check "a panel shows its picture, a decoder on outputs" picture row_lines=outputs row_decoder=yes
check "a panel shows its picture, 5 rows on a decoder behind a register" picture rows=5 \
	row_lines=behind row_decoder=yes row_active=low
check "a panel shows its picture, a part that detects, under a PWM" picture part=stp08cdc596 \
	chips=2 oe=pwm
check "a panel shows its picture, 64 rows on GPIOs" picture rows=64 part=stp08cp05
check "a panel's switches may be any outputs" scattered_switches
check "a panel may have registers at both ends" registers_at_both_ends

check "a cell's number is row x outputs + output" numbers
check "outputs that switch rows have no LEDs" switches_are_no_leds
for name in gpios/spi/tied decoder/spi/gpio register/cs/pwm; do
	check "a panel's first light is its default state: $name" first_light $(wiring $name)
done
check "triggers work on a panel" triggers
check "a multicolor LED may span rows" multicolor
check "levels has a byte for each cell" levels_file
for name in gpios/spi/gpio register/spi/tied; do
	check "a panel has no ghost on a shared bus: $name" shared_bus $(wiring $name)
done
for name in gpios/spi/gpio decoder/cs/tied; do
	check "a dark panel sends nothing: $name" dark_is_silent $(wiring $name)
done
check "a panel that is dimmed to 0 sends nothing" dimmed_out_is_silent

check "faults names a cell: GPIOs" faults bus=gpio sdo=gpio row_active=low
check "faults names a cell: a slow decoder, 1-bit words" faults clocks=words sdo=miso \
	row_decoder=yes row_off=100000 props="st,row-blanking-ns = <100000>;"
check "faults names a cell: rows on outputs, borrowed pins" faults clocks=pinctrl sdo=gpio \
	row_lines=outputs
check "faults names a cell: a decoder on OE, under a PWM" faults clocks=words sdo=miso oe=pwm \
	row_decoder=oe part=stp16dp05 chips=1
check "a panel is scanned for faults in groups" faults_in_groups
check "a chain with other registers does not detect" no_faults_behind_registers
finish
