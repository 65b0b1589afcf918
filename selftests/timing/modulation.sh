#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# All else keeps working while levels are modulated. Needs a steady clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

DEEP="max-brightness = <255>;"

# shares_are OUTPUT SHARE ...: in thousandths. The window ends within a cycle, which costs up to 6.
# An output that is off or full is the same all through a cycle.
shares_are() {
	local slack

	usleep 30000
	reset_model
	usleep 200000
	while [ $# -gt 0 ]; do
		slack=$(($2 % 1000 ? 6 : 0))
		expect_share "$1" $(($2 - slack)) $(($2 + slack))
		[ "$2" != 0 ] || expect_between "the light of output $1" "$lit_ns" 0 0
		shift 2
	done
}

runs_only_when_needed() {
	board part=stp08cp05 chips=3 "$@" leds="$(led_node 0 "$DEEP"; led_node 1; led_node 2
		led_node 17 'max-brightness = <3>;')"
	expect "$LED-1/max_brightness" 1
	put 1 "$LED-1/brightness"
	put 85 "$LED-0/brightness"
	put 2 "$LED-17/brightness"
	shares_are 0 333 17 667
	expect "$MODEL/always_lit" 1
	expect "$MODEL/ever_lit" 0-1,17

	put 255 "$LED-0/brightness"
	put 0 "$LED-17/brightness"
	usleep 10000
	expect_silence
	expect "$MODEL/always_lit" 0-1

	put 51 "$LED-0/brightness"
	usleep 10000
	put 4 "$DEVICE/outputs"
	expect "$MODEL/lit" 2
	expect_silence
}

colours() {
	board part=stp08cp05 chips=2 leds="$(rgb_node 6 7 8 "$DEEP")"
	put "255 102 0" "$LEDS/rgb:status/multi_intensity"
	put 255 "$LEDS/rgb:status/brightness"
	shares_are 6 1000 7 400 8 0
	put 85 "$LEDS/rgb:status/brightness"
	shares_are 6 333 7 133 8 0

	# Equal channels are equal in every frame, however the level moves.
	put "255 255 255" "$LEDS/rgb:status/multi_intensity"
	usleep 10000
	reset_model
	put pattern "$LEDS/rgb:status/trigger"
	put "0 200 255 200" "$LEDS/rgb:status/pattern"
	usleep 500000
	expect_count latches 50 100000
	expect_frame_set 0 1c0
}

pattern_fades() {
	local last=-1

	board props="$DEEP"
	put pattern "$LED-3/trigger"
	put "0 2000 255 0 255 60000" "$LED-3/pattern"
	for _ in 1 2 3 4 5 6; do
		reset_model
		usleep 300000
		expect_share 3 $((last + 1)) 999
		last=$((lit_ns * 1000 / elapsed_ns + 50))
	done
	expect "$MODEL/ever_lit" 3
}

scan_and_refresh() {
	board part=stap08dp05 props="$DEEP" clocks=words sdo=miso "$@"
	put_levels 0 51 204 255
	put 1,6 "$MODEL/broken"
	put 1 "$DEVICE/detect"
	expect "$DEVICE/faults" 1,6
	put 7 "$DEVICE/refresh_interval_ms"
	put 1 "$MODEL/scramble"
	shares_are 0 200 1 800
	expect "$MODEL/always_lit" 2
	expect "$MODEL/ever_lit" 0-2
}

dims_a_part_that_detects() {
	board part=stp08cdc596 props="$DEEP" oe=pwm
	put_levels 0 85 255
	put 204 "$DIMMER/brightness"
	shares_are 0 267 1 800
	put 0 "$DIMMER/brightness"
	shares_are
	expect "$MODEL/ever_lit" ""
	put 153 "$DIMMER/brightness"
	put 0 "$LED-0/brightness"
	shares_are 1 600
	expect "$MODEL/clocks" 0
}

# A frame of 570 us leaves 16 levels, so the lowest is three times this dimmer.
dimmer_below_the_lowest_level() {
	board part=stp08cdc596 props="$DEEP" oe=pwm hz=14000
	put 5 "$DIMMER/brightness"
	put_levels 0 255 200
	shares_are 0 20 1 20
}

stays_dim_while_the_bus_is_down() {
	board part=stp08cdc596 props="$DEEP" oe=pwm
	put 1 "$DEVICE/outputs"
	put 25 "$DIMMER/brightness"
	put 1000000 "$MODEL/fail_count"
	put 100 "$LED-1/brightness"
	shares_are 0 98
	expect_count failed_transfers 1 1000
	put 0 "$MODEL/fail_count"
}

# With a long period, a frame that comes before the lower duty is plain to see.
no_flash_as_modulation_ends() {
	board part=stp08cdc596 props="$DEEP" oe=pwm period=10000000
	put 25 "$DIMMER/brightness"
	for delay in 50000 52000 54000 56000; do
		put_levels 0 0 100
		usleep $delay
		reset_model
		put_levels 0 255 0
		usleep 100000
		expect_share 0 50 105
	done
}

stops_at_dimmer_0() {
	board props="$DEEP" oe=pwm
	put 51 "$LED-0/brightness"
	put 0 "$DIMMER/brightness"
	usleep 20000
	expect_silence
	expect "$MODEL/ever_lit" ""
	put 255 "$DIMMER/brightness"
	shares_are 0 200
}

updates_beside_levels() {
	local round=0

	board props="$DEEP"
	put "0=51 1=204" "$DEVICE/update"
	reset_model
	while [ $((round += 1)) -le 100 ]; do
		put "2=$((round % 2 * 255))" "$DEVICE/update"
		get "$MODEL/lit"
		case $((round % 2)),$value in
		1,*2 | 0, | 0,*[01]) ;;
		*) fail "'$value' is lit after write $round" ;;
		esac
	done
	expect_share 0 190 210
	expect_share 1 790 810
}

suspend_and_unbind() {
	board props="$DEEP" oe=pwm pwm="rests-low;" supplies="vdd vled"
	put_levels 0 51 153
	suspend_and_resume
	expect "$MODEL/lit_asleep" ""
	shares_are 0 200 1 600
	unbind
	expect_silence
	expect "$MODEL/ever_lit" ""
}

recovers_from_bus_errors() {
	board props="$DEEP"
	put_levels 0 51 153
	put 3 "$MODEL/fail_count"
	await "$MODEL/fail_count" 0
	shares_are 0 200 1 600
}

# Level 3 is 12 thousandths. The other levels give every bit plane a frame, any of which may fail.
no_flash_after_a_failed_frame() {
	local skip

	board props="$DEEP"
	put_levels 0 3 1 2 4 8 16 32 64 128
	usleep 30000
	reset_model
	for skip in $(seq 100); do
		put $((skip % 33)) "$MODEL/fail_skip"
		put 1 "$MODEL/fail_count"
		usleep 40000
	done
	expect "$MODEL/failed_transfers" 100
	expect_share 0 10 12
}

neighbour_gets_its_turn() {
	board props="$DEEP" neighbour=spidev le="$1"
	put_levels 0 51 153 255
	usleep 10000
	reset_model
	timeout 1 dd if=/dev/zero of=/dev/spidev0.1 bs=16 count=2000 2>/dev/null ||
		fail "the other device did not get through"
	expect "$MODEL/foreign_transfers" 2000
	expect_share 0 170 230
	expect "$MODEL/always_lit" 2
	expect "$MODEL/ever_lit" 0-2
}

too_slow_for_levels() {
	board bus=slow-gpio props="$DEEP"
	unbind
	put 100 "$MODEL/gpio_delay_us"
	bind
	expect_logged ": 2 brightness levels"
	put 1 "$LED-4/brightness"
	await_lit 4
	expect_silence
}

fine_dimmer() {
	local fine="dimmer { max-brightness = <1000>; };"

	board oe=pwm period=1000000 leds="$fine" props="$DEEP"
	expect_logged "the dimmer has 998 of its 1000 steps, .* that was shortened for levels"
	put 500 "$DIMMER/brightness"
	put "0=102 1=255" "$DEVICE/update"
	shares_are 0 200 1 500

	board oe=pwm period=1000000 leds="$fine" props="$DEEP" part=stap08dp05
	expect_logged "during modulation, the dimmer has 255 of its 1000 steps"
	put 500 "$DIMMER/brightness"
	put "0=102 1=255" "$DEVICE/update"
	shares_are 0 200 1 500
}

pwm_refuses_the_period() {
	board props="$DEEP" oe=pwm period=1000000 pwm="min-period-ns = <1000000>;"
	expect_logged "the PWM refuses a period"
	put 255 "$LED-0/brightness"
	put 51 "$DIMMER/brightness"
	shares_are 0 200
}

begin
for wiring in le=gpio le=cs bus=gpio; do
	check "modulation runs only while an LED is between off and full: $wiring" \
		runs_only_when_needed $wiring
done
check "an RGB LED across two chips mixes colours" colours
check "the pattern trigger fades one LED" pattern_fades
check "scans and refresh work meanwhile: OE on a GPIO" scan_and_refresh
check "scans and refresh work meanwhile: OE on a PWM" scan_and_refresh oe=pwm
check "the dimmer scales levels on a part that detects" dims_a_part_that_detects
check "that part is no brighter than a low dimmer on a slow bus" dimmer_below_the_lowest_level
check "that part stays dim while the bus is down" stays_dim_while_the_bus_is_down
check "that part shows no flash as modulation ends" no_flash_as_modulation_ends
check "modulation stops at dimmer 0" stops_at_dimmer_0
check "a write to update leaves the other levels alone" updates_beside_levels
check "suspend and unbind work meanwhile" suspend_and_unbind
check "modulation resumes after bus errors" recovers_from_bus_errors
check "a dim LED does not flash after a failed frame" no_flash_after_a_failed_frame
check "another device gets its turn: latch-gpios" neighbour_gets_its_turn gpio
check "another device gets its turn: spi-cs-high" neighbour_gets_its_turn cs-high
check "sleeping GPIOs too slow for levels give on and off" too_slow_for_levels
check "a finer dimmer scales the levels, and probe says what it loses" fine_dimmer
check "a PWM that cannot go faster still dims" pwm_refuses_the_period
finish
