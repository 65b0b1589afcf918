#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154,SC2046
# A panel's light: its share, even rows, levels and the dimmer. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/panel.sh
. "$TESTS/lib/panel.sh"

panel() {
	board rows=8 chips=2 "$@"
	draw_pattern
}

# A frame on GPIOs is all the CPU's work, so its time depends on how the kernel was built.
# Into $frame_us: the mean so far.
time_frames() {
	usleep 50000
	frame_us=$(awk '{ count[$1] = $2 }
		END { printf "%d", count["shift_ns:"] / count["frames:"] / 1000 }' \
		"/sys/kernel/debug/leds-stp-$NAME")
	echo "a frame takes $frame_us us"
}

on_off() {
	local least=118000

	panel "$@"
	show_on_off
	[ "$oe" != tied ] && [ "$bus" != gpio ] || least=112000
	# With a register, a row of 625 us is dark for a frame of 40 bits and the thread's work.
	# Blank frames are quicker, so that is 1.35 times the mean frame.
	if [ "$bus$row_lines" = gpiobehind ]; then
		time_frames
		least=$((125000 - 270 * frame_us))
	fi
	judge_evenly
	expect_between "a lit cell's share" "$dimmest" $least 125000
	expect_between "the rate" "$refresh_hz" 200 1000
}

levels() {
	panel "$@" props="$GRAY"
	draw_ramp
	show_levels
	judge_evenly
	expect_between "the number of real levels" "$real_levels" 48 256
	expect_between "the error" "$error" 0 500
	expect_between "the slowest cell's rate" "$slowest_hz" 100 1000

	draw "(column < rows ? column == row : (row + column) % 2) ? \
		(column % 8 ? column * 7 : 255) : 0"
	show_levels
	judge_evenly
}

# fewer_levels [NAME=VALUE...]: on GPIOs, pulses give 32 levels or more. Latches give as many as
# two turns of 619 us have room for, beside their blank frames and 5 us to change the row, with
# 11 us between frames. The lowest level is a whole step off.
fewer_levels() {
	local least=32

	panel "$@" props="$GRAY"
	draw_ramp
	show_levels
	frame_us=$(dmesg | sed -n 's/.*frame time \([0-9]*\) us.*/\1/p')
	[ "$oe" = gpio ] || least=$((2 * ((614 - frame_us) / (frame_us + 11)) + 1))
	judge_evenly
	expect_between "the number of real levels" "$real_levels" "$least" 256
	expect_between "the error" "$error" 0 $((25500 / (real_levels - 1)))
	expect_between "the slowest cell's rate" "$slowest_hz" 100 1000
	expect_logged ": $real_levels brightness levels" $((real_levels < 256))
}

under_load() {
	panel $(wiring "$1")
	show_on_off
	for load in busy writes trigger; do
		echo "beside $load"
		start_load $load
		judge_evenly
		stop_load
	done
}

# The model's rows take all the time that the tree allows them.
blanking() {
	panel "$@"
	show_on_off
	judge_evenly
}

alone_as_bright() {
	local together

	panel "$@"
	draw 255
	show_on_off
	judge_evenly
	together=$dimmest
	draw "row == 5 && column == 3 ? 255 : 0"
	show_on_off
	usleep 30000
	reset_model
	sleep 2
	time_lit 163
	expect_between "a lone cell's share" $((lit_ns / (elapsed_ns / 1000000))) \
		$((together * 99 / 100)) $((together * 101 / 100))
}

# dimmer SLACK [NAME=VALUE...]: the light may be so many steps and 2 % off. A dimmer that scales the
# panel's 63 levels is a whole one of them off at its lowest, which is 4 steps.
dimmer() {
	local slack=$1 full level due

	shift
	panel "$@"
	show_on_off
	judge_evenly
	full=$dimmest
	for level in 1 7 128 200 254; do
		echo "at $level"
		put $level "$DIMMER/brightness"
		# One late latch at either end of a short watch is over 1 % of so little light.
		judge_evenly $((level < 128 ? 128 : 12))
		due=$((full * level / 255))
		expect_between "the share at $level" "$dimmest" \
			$((due * 98 / 100 - full * slack / 255)) \
			$((due * 102 / 100 + full * slack / 255))
	done
}

dimmed_levels() {
	panel oe=pwm props="$GRAY"
	draw "column == 0 ? 255 : column * 8"
	show_levels
	for level in 13 128; do
		put $level "$DIMMER/brightness"
		judge_evenly
		expect_between "the error at $level" "$error" 0 500
	done
}

# Column 0 is steady, so that every row has a turn in the history.
blinks_in_step() {
	local cell

	board rows=4
	put 0,16,32,48=1 "$DEVICE/update"
	for cell in 1 17 33 49; do
		put timer "$LED-$cell/trigger"
		usleep 137000
	done
	sleep 2
	reset_model
	sleep 2
	expect_whole_passes 150 1 3
	expect_share 49 115 127
}

timer_interrupts() {
	value=$(awk '/arch_timer/ { sum += $2 } END { print sum }' /proc/interrupts)
}

dark_wakes_nobody() {
	local lit dark

	board rows=8
	put 1 "$DEVICE/outputs"
	timer_interrupts
	lit=$value
	sleep 1
	put 0 "$DEVICE/outputs"
	timer_interrupts
	expect_between "the interrupts of a lit panel" $((value - lit)) 200 100000
	sleep 5
	timer_interrupts
	dark=$value
	sleep 1
	timer_interrupts
	expect_between "the interrupts of a dark panel" $((value - dark)) 1 40
}

# too_slow HZ LEVELS LEVELS RATE RATE: what is left at this clock, at least and at most.
too_slow() {
	board rows=8 chips=4 hz="$1" props="$GRAY" leds="$(
		for cell in $(seq 0 64 448) $(seq 1 63); do led_node "$cell"; done)"
	draw "column == 0 ? 255 : row == 0 ? column * 4 : 0"
	show_levels
	judge_evenly 4
	expect_between "the number of real levels" "$real_levels" "$2" "$3"
	expect_between "the rate" "$refresh_hz" "$4" "$5"
	expect_logged ": $real_levels brightness levels at [0-9]+ Hz"
}

largest() {
	board rows=16 chips=16 leds="$(for cell in $(seq 0 273 4095); do led_node "$cell"; done)"
	draw "column == row * 17 ? 255 : 0"
	show_on_off
	judge_evenly 4
	expect_between "the rate" "$refresh_hz" 200 1000
}

begin
# The benchmark has every wiring. Here each way to pick a row meets each bus and each OE.
for name in gpios/spi/gpio gpios/cs/tied gpios/gpio/pwm decoder/spi/pwm decoder/cs/gpio \
	decoder/gpio/tied outputs/spi/tied outputs/cs/pwm outputs/gpio/gpio register/spi/pwm \
	register/cs/gpio register/gpio/tied; do
	check "a panel's light, on and off: $name" on_off $(wiring $name)
done
for name in gpios/spi/gpio gpios/cs/pwm decoder/spi/tied outputs/cs/tied register/spi/gpio; do
	check "a panel's levels, $name" levels $(wiring $name)
done
check "probe logs it if a panel on GPIOs has fewer levels: pulses" fewer_levels \
	$(wiring decoder-oe/gpio/gpio)
check "probe logs it if a panel on GPIOs has fewer levels: slots" \
	fewer_levels $(wiring decoder/gpio/tied)
for name in gpios/spi/gpio register/cs/tied; do
	check "a panel's rows are equal under load: $name" under_load $name
done
for name in gpios/spi/gpio decoder/gpio/tied outputs/cs/gpio register/spi/pwm; do
	check "no ghost from rows that take 5 us: $name" blanking $(wiring $name) row_off=5000
	check "st,row-blanking-ns allows for slower rows, $name" blanking $(wiring $name) \
		row_off=60000 props="st,row-blanking-ns = <60000>;"
done
check "a cell is as bright alone as among others" alone_as_bright
check "a panel's rows are equal at any dimmer value: gpios/spi" dimmer 1 oe=pwm
check "a panel's rows are equal at any dimmer value: register/cs, an odd period" dimmer 1 \
	$(wiring register/cs/pwm) period=77777
check "a panel's rows are equal at any dimmer value: a decoder on OE" dimmer 1 \
	$(wiring decoder-oe/spi/pwm)
check "a panel's rows are equal at any dimmer value: a PWM of 1 kHz" dimmer 1 oe=pwm period=1000000
check "a panel's rows are equal at any dimmer value: a part that detects" dimmer 4 oe=pwm \
	part=stap08dp05
check "a panel's rows are equal at any dimmer value: inverted rows on outputs" dimmer 4 \
	oe=pwm row_lines=outputs row_active=low
check "the dimmer scales a panel's levels" dimmed_levels
check "a panel's LEDs blink in step" blinks_in_step
check "a dark panel wakes nobody" dark_wakes_nobody
check "a slow bus costs a panel levels first" too_slow 500000 3 20 100 1000
check "a slower bus costs it rate" too_slow 30000 2 2 10 99
check "a panel of 4096 cells" largest
finish
