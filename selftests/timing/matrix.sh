#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# A matrix's scrolling and levels, and what it costs at rest. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/text.sh
. "$TESTS/lib/text.sh"
# shellcheck source=../lib/matrix.sh
. "$TESTS/lib/matrix.sh"

DEEP="max-brightness = <255>;"

# The top line of "T!" is "#####.#." as a ring.
scrolls_round() {
	local first last

	matrix_board 6 7 "" chips=3
	reset_model
	say 'T!'
	usleep $((40 * 50000 + 25000))
	put 0 "$TEXT/scroll_step_ms"
	value=$(see "$MODEL/history" | sed -n 2,11p | cut -d / -f 1 | xargs)
	[ "$value" = "#####. ####.# ###.#. ##.#.# #.#.## .#.### #.#### .##### #####. ####.#" ] ||
		fail "the top line went '$value'"

	expect "$MODEL/latches" 41
	first=$(sed -n '2s/ .*//p' "$MODEL/history") last=$(sed -n '$s/ .*//p' "$MODEL/history")
	expect_between "the time of 40 steps" $(((last - first) / 1000000)) 1990 2010
}

just_fits() {
	matrix_board 7 7 "" chips=4
	say 'T!'
	expect_silence
}

# Each step is one pixel, and not one dot of the font.
scrolls_when_grown() {
	matrix_board 10 14 "" chips=9
	say 'T!T'
	usleep 75000
	value=$(see "$MODEL/lit" | cut -d / -f 1,3)
	[ "$value" = "#########./...##....." ] || fail "after one step, it shows '$value'"
}

# gamma TOLERANCE [NAME=VALUE...]: in thousandths of full light, for all 256 values.
gamma() {
	local tolerance=$1 problem

	shift
	matrix=$DEEP matrix_board 32 8 "" "$@"
	# Each channel has its turn as the brightest.
	seq 0 255 |
		awk '{ printf "%x\n",
			$1 % 3 ? $1 * ($1 % 3 > 1 ? 65536 : 256) + int($1 / 2) : $1 }' |
		framebuffer write $FB
	usleep 50000
	if [ "$rows" = 0 ]; then reset_model; else put 96 "$MODEL/watch"; fi
	usleep 1945600
	problem=$(awk -v tolerance="$tolerance" "$LIGHT_OF"'{ light[$1] = $2 }
		END {
			for (value = 0; value < 256; value++) {
				error = 1000 * (light[value] / light[255] - light_of(value))
				if (error > tolerance || -error > tolerance || !value && error)
					print "value " value " is off by " error " thousandths"
			}
		}' "$MODEL/times") || fail "nothing is lit"
	[ -z "$problem" ] || fail "$problem"
}

brightness_scales() {
	colours=RG matrix="max-brightness = <10>; default-brightness = <5>;" matrix_board 2 1 ""
	echo ff0000 00baff | framebuffer write $FB
	usleep 50000
	reset_model
	sleep 1
	expect "$MODEL/ever_lit" 0,3
	expect_share 0 490 510
	# 0xba is half the light, and half of 5 levels is rounded to 3.
	expect_share 3 290 310
}

# In the history, each pass over the rows has the same columns in all of them.
whole_passes() {
	matrix_board 64 16 "" chips=4 rows=16
	yes ffffff | head -n 1024 >/tmp/white
	yes "ffffff 0" | head -n 512 >/tmp/stripes
	framebuffer write $FB </tmp/white
	usleep 20000
	reset_model
	for _ in $(seq 20); do
		for picture in stripes white; do
			framebuffer write $FB </tmp/$picture
			random 9000
			usleep $((value + 3000))
		done
	done
	value=$(awk 'NR > 1 && $2 "" != columns { changes++; torn += $3 > row }
		{ columns = $2 ""; row = $3 } END { print changes, torn }' "$MODEL/history")
	expect_between "the number of changes" "${value% *}" 30 40
	expect_between "the number of passes with two pictures" "${value#* }" 0 0
}

# The program keeps its mapping, so nothing but the store can have set off the picture.
still_picture_rests() {
	local runs idle woken

	matrix_board 4 4 ""
	sleep 2
	timer_runs
	idle=$value
	put 20 "$TEXT/scroll_step_ms"
	say Hello
	by=store paint '#...' .... .... ...# &
	await_lit 0,15
	wakeups
	woken=$value
	timer_runs
	runs=$value
	wakeups
	kill "$(pidof framebuffer)"
	expect_between "the timers' runs" "$runs" 0 $((idle + 10))
	expect_between "the thread's wakeups" $((value - woken)) 0 0
}

# The store comes first, so the message must outlast the work that follows it.
message_after_store() {
	matrix_board 2 7 ""
	by=store paint '##' '##' '##' '##' '##' '##' '##' &
	until [ "$(head -c 2 $FB)" ]; do :; done 2>/dev/null
	expect "$MODEL/lit" ""
	say '!'
	usleep 100000
	kill "$(pidof framebuffer)"
	expect "$TEXT/message" '!'
	expect "$MODEL/lit" 0,2,4,6,8,12
}

# The largest picture changes in every pixel, and text is drawn in between.
interrupts_get_in() {
	matrix=$DEEP matrix_board 256 16 "" chips=16 rows=16
	put 0 "$TEXT/brightness"
	let_memory_settle
	in_background busy-writer sleep 50000 "$TEXT/message" "The quick brown fox" \
		"jumps over the lazy dog"
	in_background busy-writer sleep 30000 $FB "$(printf '\377%.0s' $(seq 16384))" \
		"$(printf '\200%.0s' $(seq 16384))"
	usleep 100000
	expect_prompt_interrupts
	put 255 "$TEXT/brightness"
	reset_model
	usleep 200000
	expect "$MODEL/ever_lit" 0-4095
}

begin
check "long text scrolls round, a column every 50 ms" scrolls_round
check "text that just fits stands still" just_fits
check "grown text scrolls by one pixel" scrolls_when_grown
check "values become light with a gamma of 2.2: plain" gamma 16 chips=16
check "values become light with a gamma of 2.2: multiplexed" gamma 16 chips=2 rows=8
check "brightness scales the whole picture" brightness_scales
check "no pass over the rows shows half of a write" whole_passes
# With PREEMPT_RT, the timer that measures their wait is a thread's.
is_realtime || check "interrupts wait less than 25 us for a picture" interrupts_get_in
check "a still picture costs no timer" still_picture_rests
check "a store through a mapping does not end a later message" message_after_store
finish
