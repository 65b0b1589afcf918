#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2046
# The model's panels, driven without the driver's rows: it sees a ghost where there is one.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/panel.sh
. "$TESTS/lib/panel.sh"

pass() {
	bare_panel rows=8 chips=2 "$@"
	draw_pattern
	start_multiplex fifo
}

clean() {
	pass $(wiring "$1")
	expect "$MODEL/lit" "$(picture_list)"
	judge_passes 4
	stop_multiplex
	expect_between "the light in dark cells" "$ghost_ns" 0 0
	expect "$MODEL/overlap_ns" 0
	expect_between "the dimmest cell's share" "$dimmest" 110000 124000
	expect_between "the rate" "$refresh_hz" 200 200
	expect_between "the slowest cell's rate" "$slowest_hz" 198 200
	expect_between "the number of turns" "$(wc -l <"$MODEL/history")" 32 32
	time_lit 0
	expect_between "a cell's turns" "$turn_ons" 4 4
}

# time_ghosts FILE [NAME=VALUE...]: for one pass, the ghost that each row has of the next.
time_ghosts() {
	local file=$1 row

	shift
	pass "$@"
	watch_passes 1
	stop_multiplex
	for row in 0 1 2 3 4 5 6 7; do
		time_lit $((row * OUTPUTS + (row + 2) % 8))
		expect_between "the light two rows before a lit cell" "$lit_ns" 0 0
		time_lit $((row * OUTPUTS + (row + 1) % 8))
		echo "$lit_ns" >&3
	done 3>"$file"
}

# The program is dark for 5 us, and its calls take a few more. That time differs by a microsecond
# in the two rows where the watch begins, and in one that a tick hits, so medians are judged.
ghost() {
	time_ghosts /tmp/short $(wiring "$1") row_off=30000
	time_ghosts /tmp/long $(wiring "$1") row_off=40000
	expect_between "the ghost" "$(sort -n /tmp/short | sed -n 4p)" 5000 25000
	expect_between "the ghost's growth" \
		"$(paste /tmp/short /tmp/long | awk '{ print $2 - $1 }' | sort -n | sed -n 4p)" \
		9750 10250
}

# As a plain chain, with output 0 as a column and outputs 14 and 15 as the switches.
unscanned() {
	board rows=2 row_lines=outputs edit='/st,row-outputs/d' "$@"
}

# While OE is high the outputs are off, and so every inverted switch is on.
ghost_under_pwm() {
	unscanned row_active=low oe=pwm row_off=3000
	put 8001 "$DEVICE/outputs"
	put 102 "$DIMMER/brightness"
	usleep 1000
	reset_model
	usleep 100000
	expect_share 0 399 400
	expect_share 16 59 60
	expect "$MODEL/lit" 0,16
}

no_ghost_under_pwm() {
	unscanned oe=pwm
	put 102 "$DIMMER/brightness"
	put 8001 "$DEVICE/outputs"
	usleep 1000
	reset_model
	usleep 100000
	expect_share 16 399 400
	expect "$MODEL/ever_lit" 16
}

ghost_at_one_latch() {
	unscanned oe=tied row_off=3210
	put 4001 "$DEVICE/outputs"
	reset_model
	put 8002 "$DEVICE/outputs"
	usleep 1000
	time_lit 1
	expect_between "the ghost" "$lit_ns" 3210 3210
	expect "$MODEL/overlap_ns" 3210
	expect "$MODEL/lit_now" 17
}

begin
for name in gpios/spi/gpio decoder/cs/tied decoder-oe/cs/gpio outputs/spi/tied register/gpio/gpio \
	before/spi/tied; do
	check "the model shows a careful pass as clean: $name" clean $name
done
for name in gpios/spi/gpio decoder-oe/cs/gpio register/spi/tied; do
	check "the model shows the ghost of a slow row: $name" ghost $name
done
check "the model has a ghost to the nanosecond" ghost_at_one_latch
check "the model has a ghost in each period of a PWM that gates inverted rows" ghost_under_pwm
check "the model has none if those rows are not inverted" no_ghost_under_pwm
finish
