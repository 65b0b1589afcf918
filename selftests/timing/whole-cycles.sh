#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2046
# Blinks, writes, retries and a slow timer favour no row and lose no flash. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/panel.sh
. "$TESTS/lib/panel.sh"

# blink LED ON OFF
blink() {
	put timer "$1/trigger"
	put "$2" "$1/delay_on"
	put "$3" "$1/delay_off"
}

# judge_for SECONDS: as judge_passes, for light that has no regular passes.
judge_for() {
	usleep 50000
	reset_model
	sleep "$1"
	eval "$(awk -v passes=1 -f "$TESTS/lib/panel.awk" $PICTURE "$MODEL/times")"
}

blinking_matrix() {
	board rows=8 chips=2 "$@" leds="dimmer { }; matrix { width = <32>; height = <8>; };"
	head -c 1024 /dev/zero | tr '\0' '\377' >/tmp/white
	cat /tmp/white >"/dev/$(basename "$DEVICE"/graphics/fb*)"
	blink "$LEDS/$NAME::matrix" 20 20
	draw 255
	judge_for 2
	expect_between "the spread of the rows" "$spread" 0 300
	expect_between "a cell's share" "$dimmest" 50000 70000
}

# flashes_of CELL: into $value, since the model's reset. A row's turns less than 8 ms apart are one.
flashes_of() {
	value=$(awk -v row=$(($1 / OUTPUTS)) -v bit=$((1 << $1 % OUTPUTS)) '
		$3 == row && int(("0x" $2) / bit) % 2 { count += $1 - last > 8e6; last = $1 }
		END { print count }' "$MODEL/history")
}

# fast_blink FLASHES LOW HIGH [NAME=VALUE...]: of 50 in half a second, and its share in thousandths.
fast_blink() {
	local flashes=$1 low=$2 high=$3

	shift 3
	board rows=8 chips=2 "$@"
	put 100 "$LED-33/brightness"
	blink "$LED-33" 5 5
	usleep 30000
	reset_model
	usleep 500000
	expect_share 33 "$low" "$high"
	flashes_of 33
	expect_between "the flashes" "$value" "$flashes" 51
}

# shoots INVERT: 20 shots of one tick, beside a level, at random moments of a cycle.
shoots() {
	board rows=8 chips=2 props="$GRAY"
	put 100 "$LED-0/brightness"
	put oneshot "$LED-1/trigger"
	put 1 "$LED-1/delay_on"
	put 1 "$LED-1/delay_off"
	put "$1" "$LED-1/invert"
	usleep 50000
	reset_model
	for _ in $(seq 20); do
		put 1 "$LED-1/shot"
		# The LED core ignores a shot during the last, which takes up to six ticks of 10 ms.
		usleep 60000
		sleep_at_random
	done
	value=$(awk -v was="$1" '
		$3 == 0 { on = int(("0x" $2) / 2) % 2; edges += on != was; was = on }
		END { print edges }' "$MODEL/history")
	expect_between "the edges" "$value" 40 40
}

write_again() {
	echo "1=$((turn = !turn))" >"$DEVICE/update"
}

retries_favour_no_row() {
	local turn=0

	board rows=8 chips=2 props="$GRAY" "$@"
	draw "column == 0 ? 255 : column == 1 ? -1 : column * 8"
	show_levels
	put 9 "$MODEL/fail_every"
	put 1000000 "$MODEL/fail_count"
	repeat write_again
	judge_for 1
	expect_count failed_transfers 100 100000
	expect_between "the share of the brightest row" "$brightest" 1 125000
	expect_between "the share of the dimmest row" "$dimmest" 1 125000
	put 0 "$MODEL/fail_count"
}

write_returns_once_it_shows() {
	board rows=8 chips=2 "$@"
	put 0=1 "$DEVICE/update"
	for _ in 1 2 3 4 5; do
		sleep_at_random
		reset_model
		put 255=1 "$DEVICE/update"
		expect "$MODEL/ever_lit" 0,255
		put 255=0 "$DEVICE/update"
	done
}

set_timer_floor() {
	put "$(awk '/arch_timer/ { print $1 + 0; exit }' /proc/interrupts) $1" "$MODELS/timer_floor"
}

# The lowest levels are pulses of 5 and 10 us. Each has to be there in every cycle, and be true.
slow_timer() {
	local cell

	set_timer_floor 15000
	trap 'set_timer_floor 0; stop_repeating' EXIT
	board rows=8 chips=2 props="$GRAY"
	draw "column == 0 ? 255 : column"
	show_levels
	usleep 30000
	judge_passes 48
	expect_between "the slowest cell's rate" "$slowest_hz" 100 1000
	for cell in 1 2 3; do
		light_of $cell 0
		expect_between "level $cell" "$value" $((cell * 90)) $((cell * 110))
	done

	# A true mean is not enough: pulses that are too long and too short by turns flicker.
	draw "column == 0 ? 2 : 0"
	show_levels
	usleep 30000
	reset_model
	usleep 300000
	expect_count longest_turn_ns 8000 11000
}

# However low the dimmer, the pulses are ones that the host can make in every cycle.
low_dimmer() {
	local full level

	board rows=8 chips=2 props="$GRAY dimmer { };"
	draw "column == 0 ? 255 : column * 8"
	show_levels
	judge_passes 12
	full=$dimmest
	for level in 2 5 30; do
		put $level "$DIMMER/brightness"
		usleep 30000
		judge_passes 48
		expect_between "the cells with light that repeats at under 100 Hz, at $level," \
			"$(awk '$2 && ($4 < 23 || $5 > 1e7)' "$MODEL/times" | wc -l)" 0 0
		expect_between "a full cell at $level" "$dimmest" $((full * level * 97 / 25500)) \
			$((full * level * 103 / 25500))
	done
}

# A write wins over a flash or gap that is still to be shown.
write_overrides_a_shot() {
	board rows=8 chips=2 props="$GRAY"
	put 100 "$LED-0/brightness"
	put stp-model "$LED-1/trigger"
	for _ in 1 2 3 4 5; do
		put 1=0 "$DEVICE/update"
		put 255 "$MODELS/trigger"
		put 0 "$MODELS/trigger"
		reset_model
		put 1=255 "$DEVICE/update"
		expect "$MODEL/ever_lit" 0-1
	done
}

# write_columns FILE FIRST: four columns of each of 4 rows, and no others.
write_columns() {
	local first=$2 last=$(($2 + 3)) row list=''

	case $1 in
	outputs) put "$(printf %04x $(yes $((15 << first)) | head -n 4))" "$DEVICE/outputs" ;;
	update)
		for row in 0 16 32 48; do
			list=$list,$((row + first))-$((row + last))
		done
		put "0-63=0 ${list#,}=170" "$DEVICE/update"
		;;
	levels)
		draw "column >= $first && column <= $last ? 85 + $first * 20 : 0"
		show_levels
		;;
	esac
}

one_write_one_change() {
	local file=$1

	shift
	board rows=4 "$@"
	write_columns "$file" 0
	await_lit 0-3,16-19,32-35,48-51
	reset_model
	for _ in $(seq 6); do
		sleep_at_random
		write_columns "$file" 4
		await_lit 4-7,20-23,36-39,52-55
		sleep_at_random
		write_columns "$file" 0
		await_lit 0-3,16-19,32-35,48-51
	done
	expect_whole_passes 3 f f0
}

begin
check "a matrix that blinks has equal rows: on and off" blinking_matrix
check "a matrix that blinks has equal rows: levels" blinking_matrix props="$GRAY"
check "a matrix that blinks has equal rows: OE tied" blinking_matrix oe=tied
check "a blink of 5/5 ms shows: on and off" fast_blink 45 50 70
# With levels a cycle takes 10 ms, so every other cycle is dark.
check "a blink of 5/5 ms shows: a level" fast_blink 20 18 33 props="$GRAY"
check "a oneshot shorter than a cycle shows: a flash" shoots 0
check "a oneshot shorter than a cycle shows: a gap" shoots 1
check "a write overrides a flash that has not shown yet" write_overrides_a_shot
for oe in gpio tied; do
	check "retries beside a writer favour no row: OE $oe" retries_favour_no_row oe=$oe
	check "a write to a panel returns once it shows: OE $oe" write_returns_once_it_shows oe=$oe
done
check "a timer that needs 15 us leaves the lowest levels steady and true" slow_timer
check "a low dimmer leaves every level at 100 Hz" low_dimmer
check "no pass shows half of a write: outputs" one_write_one_change outputs
check "no pass shows half of a write: update" one_write_one_change update props="$GRAY" \
	$(wiring register/cs/tied)
check "no pass shows half of a write: levels" one_write_one_change levels props="$GRAY" \
	$(wiring decoder/spi/pwm)
finish
