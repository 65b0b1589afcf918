#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# The dimmer of a chain that has no PWM, judged by the light. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/text.sh
. "$TESTS/lib/text.sh"

ON='default-state = "on";'

# Into $value: a cell's light over whole cycles, in millionths of the time.
light_of() {
	usleep 50000
	if [ "$rows" = 0 ]; then
		reset_model
		usleep 972800
	else
		put 48 "$MODEL/watch"
		usleep 600000
	fi
	time_lit "$1"
	value=$((lit_ns * 1000000 / elapsed_ns))
}

# expect_light CELL FULL NUMERATOR DENOMINATOR: to within $step.
expect_light() {
	local wanted=$(($2 * $3 / $4))

	time_lit "$1"
	expect_between "the light of LED $1 at $3/$4" $((lit_ns * 1000000 / elapsed_ns)) \
		$((wanted - step)) $((wanted + step))
}

# scales STEPS [NAME=VALUE...]: to within one of so many, which the manual gives the wiring.
scales() {
	local steps=$1 full step brightness

	shift
	board "$@" leds="dimmer { }; $(led_node 0 "$ON"; led_node 2
		led_node 17 "$ON max-brightness = <4>; default-brightness = <2>;")"
	expect "$DIMMER/max_brightness" 255
	expect "$DIMMER/brightness" 255
	light_of 0
	full=$value step=$((value / steps))
	expect_between "full light" "$full" $((880000 / (rows ? rows : 1))) 1000000

	for brightness in 254 200 128 77 30 8 1; do
		put $brightness "$DIMMER/brightness"
		light_of 0
		expect_between "the light at $brightness" "$value" 1 "$full"
		expect_light 0 "$full" $brightness 255
		expect_light 17 "$full" $brightness 510
		time_lit 2
		expect_between "the light of an LED that is off" "$lit_ns" 0 0
	done
}

lines_stay() {
	local step=$((1000000 / 64))

	board lines=yes props="lines-initial-states = <2>;" \
		leds="dimmer { }; $(led_node 0 "$ON")" "$@"
	put 51 "$DIMMER/brightness"
	light_of 0
	expect_light 0 1000000 1 5
	expect "$MODEL/always_lit" 1
	put 0 "$DIMMER/brightness"
	light_of 0
	expect "$MODEL/ever_lit" 1
	expect "$MODEL/always_lit" 1
}

# expect_idle LIST
expect_idle() {
	local woken

	await_lit "$1"
	usleep 50000
	wakeups
	woken=$value
	reset_model
	sleep 2
	wakeups
	expect_between "the thread's wakeups" $((value - woken)) 0 0
	expect "$MODEL/clocks" 0
	expect "$MODEL/ever_lit" "$1"
}

idle_at_the_ends() {
	board "$@" leds="dimmer { }; $(led_node 3 "$ON")"
	expect_idle 3
	put 100 "$DIMMER/brightness"
	usleep 50000
	put 0 "$DIMMER/brightness"
	expect_idle ""
	put 100 "$DIMMER/brightness"
	usleep 50000
	put 255 "$DIMMER/brightness"
	expect_idle 3
}

# Into $value: the thread's wakeups in a second.
wakeup_rate() {
	local woken

	usleep 100000
	wakeups
	woken=$value
	sleep 1
	wakeups
	value=$((value - woken))
}

# A lit panel is never idle, so at full the dimmer has to add nothing to what the rows take.
panel_at_the_ends() {
	local without

	board rows=4 "$@" leds="$(led_node 3 "$ON")"
	wakeup_rate
	without=$value
	board rows=4 "$@" leds="dimmer { }; $(led_node 3 "$ON")"
	wakeup_rate
	expect_between "the wakeups at full" "$value" 1 $((without + without / 50))
	put 0 "$DIMMER/brightness"
	expect_idle ""
}

night_clock() {
	local full step

	beside="dimmer { }; $(led_node 28)" text_board "8 8:28 8 8" rows=4 "$@"
	say 12:34
	light_of 28
	full=$value step=$((value / 64))
	put 32 "$DIMMER/brightness"
	light_of 28
	[ "$(decode "$MODEL/ever_lit")" = 12:34 ] || fail "it reads $(decode "$MODEL/ever_lit")"
	expect_light 28 "$full" 32 255
	expect_light 10 "$full" 32 255
}

starts_dimmed() {
	local step=$((1000000 / 64))

	board leds="dimmer { max-brightness = <10>; default-brightness = <3>; };
		$(led_node 0 "$ON")"
	light_of 0
	expect_light 0 1000000 3 10
	suspend_and_resume
	light_of 0
	expect_light 0 1000000 3 10
}

blinks() {
	local step=$((1000000 / 64))

	board leds="dimmer { default-brightness = <102>; }; $(led_node 0 "$ON")"
	put timer "$DIMMER/trigger"
	usleep 100000
	reset_model
	sleep 4
	expect_light 0 1000000 1 5
}

begin
check "it scales the light: plain, OE on a GPIO" scales 64 chips=2
check "it scales the light: plain, OE tied" scales 64 chips=2 oe=tied
check "it scales the light: plain on GPIOs" scales 64 chips=2 bus=gpio
check "it scales the light: a panel, OE on a GPIO" scales 64 rows=4
check "it scales the light: a panel, OE tied" scales 16 rows=4 oe=tied
check "it leaves the GPIO lines alone: OE on a GPIO" lines_stay
check "it leaves the GPIO lines alone: OE tied" lines_stay oe=tied
check "at full and at 0 it costs no CPU: OE on a GPIO" idle_at_the_ends
check "at full and at 0 it costs no CPU: OE tied" idle_at_the_ends oe=tied
check "on a panel it adds nothing at full, and rests at 0: OE on a GPIO" panel_at_the_ends
check "on a panel it adds nothing at full, and rests at 0: OE tied" panel_at_the_ends oe=tied
check "it dims a clock with its colon" night_clock
check "it starts at its default-brightness, and comes back so from suspend" starts_dimmed
check "it takes a trigger" blinks
finish
