#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2046
# Light stays true when the thread is held up, or interrupts come in between. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/panel.sh
. "$TESTS/lib/panel.sh"

# lit_panel on-off|levels [NAME=VALUE...]
lit_panel() {
	local kind=$1

	shift
	if [ "$kind" = levels ]; then
		board rows=8 props="$GRAY" "$@"
		draw "column == 0 ? 255 : column * 15"
		show_levels
	else
		board rows=8 "$@"
		draw_pattern
		show_on_off
	fi
	usleep 30000
}

stall_is_dark() {
	lit_panel "$@"
	reset_model
	for _ in $(seq 20); do
		sleep_at_random
		put 20 "$MODELS/stall_ms"
	done
	expect_no_long_turn
	expect_count longest_dark_ns 19000000 21000000
	expect "$MODEL/overlap_ns" 0
	judge_evenly 12
}

# The tests of a stall would pass by themselves if the model could not see one.
stall_shows_with_oe_tied() {
	lit_panel on-off oe=tied le=cs
	reset_model
	for _ in 1 2 3; do
		sleep_at_random
		put 20 "$MODELS/stall_ms"
	done
	expect_count longest_turn_ns 19000000 21000000
}

unbinds_beside_busy_loops() {
	local nodes cell

	nodes=$(for cell in $(seq 0 16 112); do led_node "$cell"; done)
	board rows=8 leds="$nodes" "$@"
	in_background spin
	in_background spin
	for _ in $(seq 30); do
		put 0-127=1 "$DEVICE/update"
		reset_model
		sleep_at_random
		unbind
		expect_no_long_turn
		bind
	done
}

# Waking up takes a task's timer longer than the microsecond that the blanking has to spare.
no_ghost_beside_interrupts() {
	lit_panel "$@"
	in_background busy-writer sleep 1 /dev/null x
	put 37 "$MODELS/flood_us"
	judge_passes 100
	expect_between "the light in dark cells" "$ghost_ns" 0 0
}

# every_flash_shows ON OFF [NAME=VALUE...]: in ms, which add up to 100, beside a level.
every_flash_shows() {
	local on=$1 off=$2

	shift 2
	board props="$GRAY" "$@"
	put 100 "$LED-0/brightness"
	put timer "$LED-1/trigger"
	put "$on" "$LED-1/delay_on"
	put "$off" "$LED-1/delay_off"
	usleep 30000
	reset_model
	sleep 3
	set -- $(sed -n 2p "$MODEL/times")
	expect_between "the flashes" "$4" 29 1000
	expect_between "the longest time from one to the next, in ms," $(($5 / 1000000)) 85 115
}

# pictures_let_interrupts_in FILE TEXT TEXT [NAME=VALUE...]
pictures_let_interrupts_in() {
	local file=$1 first=$2 second=$3

	shift 3
	board props="$GRAY" "$@"
	let_memory_settle
	in_background busy-writer sleep 12000 "$DEVICE/$file" "$first" "$second"
	usleep 50000
	reset_model
	expect_prompt_interrupts
	expect "$MODEL/ever_lit" "0-$((CELLS - 1))"
}

# depth ROWS CHIPS LEVELS ERROR SHARE LOAD [NAME=VALUE...]: the error in hundredths of a level,
# and the light in percent.
depth() {
	local ideal=$((1000000 / $1)) shape="rows=$1 chips=$2" levels=$3 most=$4 share=$5 load=$6

	shift 6
	# shellcheck disable=SC2086
	board $shape props="$GRAY" "$@"
	draw_ramp
	show_levels
	start_load "$load"
	usleep 30000
	judge_passes 24
	expect_between "the light in dark cells" "$ghost_ns" 0 0
	expect_between "the number of real levels" "$real_levels" "$levels" 256
	expect_between "the error" "$error" 0 "$most"
	expect_between "a full cell's share" "$dimmest" $((ideal * share / 100)) $ideal
	expect_between "the slowest cell's rate" "$slowest_hz" 100 1000
	expect_between "the steps that go backwards" "$backwards" 0 0
}

# A level that comes and goes must not make the rest of the panel pulse.
as_bright_beside_a_level() {
	local with

	board rows=8 chips=2 props="$GRAY"
	draw "column == 0 ? 255 : column * 8"
	show_levels
	judge_evenly 12
	with=$dimmest
	for picture in "column == 0 ? 255 : 0" "column == 0 ? 255 : row + column == 1 ? 9 : 0"; do
		draw "$picture"
		show_levels
		judge_evenly 12
		expect_between "a full cell's share" "$dimmest" $((with * 99 / 100)) \
			$((with * 101 / 100))
	done
}

begin
# With PREEMPT_RT, which has no such stalls, it is the thread that ends the light. The state's
# lock leaves interrupts on there, and the timer that measures their wait is a thread's.
if ! is_realtime; then
	for name in gpios/spi/gpio decoder/cs/gpio outputs/spi/gpio register/gpio/gpio; do
		check "a stall is dark: on and off, $name" stall_is_dark on-off $(wiring $name)
		check "a stall is dark: levels, $name" stall_is_dark levels $(wiring $name)
	done
	check "a stall is dark: a part that detects" stall_is_dark levels part=stp16dp05
	check "a stall is dark: inverted rows on outputs" stall_is_dark levels row_lines=outputs \
		row_active=low
	check "interrupts wait 25 us at most: update, 16 rows of 64" pictures_let_interrupts_in \
		update 0-1023=85 0-1023=170 rows=16 chips=4
	check "interrupts wait 25 us at most: outputs, 16 rows of 256" pictures_let_interrupts_in \
		outputs 0 "$(printf 'f%.0s' $(seq 1024))" rows=16 chips=16
fi
check "a stall keeps a row lit where OE is tied and LE is the chip select" \
	stall_shows_with_oe_tied
for name in gpios/spi/gpio decoder/cs/tied gpios/spi/pwm; do
	check "no row stays lit in an unbind beside busy loops: $name" unbinds_beside_busy_loops \
		$(wiring $name)
done
for kind in on-off levels; do
	check "no ghost from a register's rows beside interrupts: $kind" \
		no_ghost_beside_interrupts $kind $(wiring register/spi/gpio)
done
check "every flash shows beside a level: a panel with pulses" every_flash_shows 5 95 rows=8
check "every flash shows beside a level: a panel with slots" every_flash_shows 5 95 rows=8 oe=tied
check "every flash shows beside a level: a chain" every_flash_shows 1 99
for load in none busy; do
	check "8 rows of 32 have 255 levels: load $load" depth 8 2 255 150 90 $load
	check "16 rows of 64 have 127 levels: load $load" depth 16 4 127 250 85 $load
done
check "a slow controller costs no depth: 16 rows of 64" depth 16 4 127 250 75 none spi="$SLOW_SPI"
check "a slow controller costs no depth: beside an idle spidev" depth 8 2 255 150 80 none \
	spi="$SLOW_SPI" neighbour=spidev
check "a slow controller costs no depth: parts that detect" depth 8 2 255 150 80 none \
	spi="$SLOW_SPI" part=stp16dp05
check "a full cell is as bright in any picture" as_bright_beside_a_level
finish
