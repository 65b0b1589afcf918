#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# A display's scrolling, levels and blinking, and what it costs at rest. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/text.sh
. "$TESTS/lib/text.sh"

FOUR="8 8 8 8"
DEEP="max-brightness = <255>;"

# expect_steps COUNT MS: the frames after the first since the reset came so far apart. The
# kernel's timers may be a tick and an eighth late, but that must not add up.
expect_steps() {
	local at start step=-1

	tail -n +2 "$MODEL/history" >/tmp/steps
	while read -r at _; do
		start=${start:-$at} step=$((step + 1))
		expect_between "the time of step $step" $(((at - start) / 1000000 - step * $2)) \
			-10 $((10 + $2 / 8))
	done </tmp/steps
	expect_between "the number of steps" $step "$1" "$1"
}

scrolls_round() {
	text_board "$FOUR"
	reset_model
	say '12.3\302\2604.56 \n'
	usleep 4750000
	expect_texts "    /12.3°/2.3°4./3°4.5/°4.56/4.56 /56 1/6 12./ 12.3/12.3°/2.3°4./"
	expect_steps 9 500
}

scrolls_on_a_panel() {
	local reading

	text_board "$FOUR" rows=4
	say 12.345
	usleep 250000
	for reading in 12.34 2.345 3451 4512. 512.3 12.34; do
		[ "$(decode "$MODEL/lit")" = $reading ] ||
			fail "it did not come to $reading in time"
		usleep 500000
	done
}

# keeps_pace MS COUNT
keeps_pace() {
	text_board "$FOUR"
	put "$1" "$TEXT/scroll_step_ms"
	expect "$TEXT/scroll_step_ms" "$1"
	reset_model
	say 01234
	usleep $(($1 * $2 * 1000 + $1 * 500))
	put 0 "$TEXT/scroll_step_ms"
	expect_steps "$2" "$1"
}

stops_and_goes_on() {
	text_board "$FOUR"
	reset_model
	say 012345
	usleep 750000
	put 0 "$TEXT/scroll_step_ms"
	sleep 3
	expect_texts "    /0123/1234/"
	put 4294967295 "$TEXT/scroll_step_ms"
	sleep 3
	expect_texts "    /0123/1234/"
	put 200 "$TEXT/scroll_step_ms"
	usleep 500000
	expect_texts "    /0123/1234/2345/3450/"
}

starts_afresh() {
	text_board "$FOUR"
	say 012345
	usleep 1400000
	reset_model
	say AbCdEF
	usleep 1250000
	expect_texts 2345/AbCd/bCdE/CdEF/
	expect_steps 2 500
	say 42
	sleep 2
	expect_texts "2345/AbCd/bCdE/CdEF/42  /"
}

# expect_rest WHEN
expect_rest() {
	timer_runs
	expect_between "the timers' runs $1" "$value" 0 $((idle + 10))
}

# A timer with this step would run a hundred times.
costs_no_timer() {
	local idle woken

	text_board "$FOUR"
	sleep 2
	timer_runs
	idle=$value
	put 20 "$TEXT/scroll_step_ms"

	say 12345
	timer_runs
	expect_between "the timers' runs while it scrolls" "$value" $((idle + 50)) 1000

	say '1.2.\342\202\254.4.\r\n'
	usleep 10000
	wakeups
	woken=$value
	reset_model
	expect_rest "with a message that fits"
	wakeups
	expect_between "the thread's wakeups" $((value - woken)) 0 0
	expect "$MODEL/clocks" 0

	say 12345
	put 0 "$TEXT/scroll_step_ms"
	expect_rest "with a step of 0"
	put 20 "$TEXT/scroll_step_ms"
	unbind
	expect_rest "after unbind"
}

scrolls_in_the_dark() {
	local woken

	display='default-state = "off";' text_board "$FOUR" "$@"
	say 0123456789
	usleep 250000
	wakeups
	woken=$value
	sleep 2
	wakeups
	expect_between "the thread's wakeups" $((value - woken)) 0 0
	put 0 "$TEXT/scroll_step_ms"
	put 1 "$TEXT/brightness"
	await_text 4567
}

# expect_glow TEXT SHARE: for two seconds, all of its segments have that share, in thousandths.
expect_glow() {
	usleep 50000
	reset_model
	sleep 2
	cp "$MODEL/times" /tmp/times
	[ "$(decode "$MODEL/ever_lit")" = "$1" ] || fail "it reads '$(decode "$MODEL/ever_lit")'"
	awk '$2 { print int($2 * 1000 / $3) }' /tmp/times | sort -n >/tmp/shares
	expect_between "the least share" "$(head -n 1 /tmp/shares)" $(($2 - 5)) $(($2 + 5))
	expect_between "the greatest share" "$(tail -n 1 /tmp/shares)" $(($2 - 5)) $(($2 + 5))
}

levels() {
	display="max-brightness = <10>; default-brightness = <3>;" text_board "$FOUR"
	expect "$TEXT/max_brightness" 10
	expect "$TEXT/brightness" 3
	say 12.34
	expect_glow 12.34 300
	say HELP
	expect_glow HELP 300
	put 8 "$TEXT/brightness"
	expect_glow HELP 800
	put 99 "$TEXT/brightness"
	expect_glow HELP 1000
}

# Each row has a quarter of the time, less what it takes to change rows.
levels_on_a_panel() {
	local full

	chain="max-brightness = <4>;" text_board "$FOUR" rows=4
	say 1.8.1
	usleep 50000
	reset_model
	sleep 2
	time_lit 10
	full=$((lit_ns * 1000 / elapsed_ns))
	expect_between "the share at full brightness" $full 225 250
	expect_glow "1.8.1 " $full
	put 1 "$TEXT/brightness"
	expect_glow "1.8.1 " $((full / 4))
}

no_mix_while_dimmed() {
	chain=$DEEP display="default-brightness = <100>;" text_board "$FOUR"
	say 1111
	reset_model
	for _ in 1 2 3 4 5 6 7 8 9 10; do
		say 2.2.2.2.
		usleep 3000
		say 1111
	done
	expect_text_set "    " 1111 2.2.2.2.
}

under_the_dimmer() {
	text_board "$FOUR" oe=pwm
	say 12.34
	put 51 "$DIMMER/brightness"
	expect_glow 12.34 200
}

blinks_with_a_colon() {
	beside=$(led_node 12) text_board "$FOUR"
	put timer "$TEXT/trigger"
	usleep 130000
	put timer "$LED-12/trigger"
	say 1234
	expect_glow 1234+12 500
	expect_text_set "    " 1234+12

	# This is in the time off, which the new text has to sit out.
	await_text "    "
	reset_model
	say 5678
	expect "$MODEL/ever_lit" ""
	expect_glow 5678+12 500
	expect_text_set "    " 5678+12
}

blinks_at_its_level() {
	chain=$DEEP display="default-brightness = <102>;" text_board "$FOUR"
	say 1234
	put timer "$TEXT/trigger"
	usleep 700000
	expect "$TEXT/brightness" 0
	say 5678
	expect_glow 5678 200
}

scrolls_under_heartbeat() {
	text_board "7 7"
	put heartbeat "$TEXT/trigger"
	say 123
	reset_model
	sleep 10
	expect_text_set "  " 12 23 31
}

begin
check "long text scrolls round, a digit every 500 ms: plain" scrolls_round
check "long text scrolls round, a digit every 500 ms: multiplexed" scrolls_on_a_panel
check "scrolling keeps its pace: 100 ms" keeps_pace 100 100
check "scrolling keeps its pace: 50 ms, which is no whole number of ticks" keeps_pace 50 100
check "scrolling keeps its pace: 3 s" keeps_pace 3000 10
check "a step of 0 stops the text where it is" stops_and_goes_on
check "a new message starts from its beginning, for a whole step" starts_afresh
check "a message that fits costs no timer" costs_no_timer
check "a dark display scrolls without waking the thread: plain" scrolls_in_the_dark
check "a dark display scrolls without waking the thread: multiplexed" scrolls_in_the_dark rows=4
check "brightness sets every lit segment: plain" levels
check "brightness sets every lit segment: multiplexed" levels_on_a_panel
check "no frame mixes two messages while it is dimmed" no_mix_while_dimmed
check "the chain's dimmer dims the text" under_the_dimmer
check "the text blinks as a whole, in step with a colon" blinks_with_a_colon
check "a new message leaves the blink's level alone" blinks_at_its_level
check "the text scrolls under heartbeat" scrolls_under_heartbeat
finish
