#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# The guest's half of host/text.sh.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/text.sh
. "$TESTS/lib/text.sh"

first_example() {
	board leds="$(cat /manual/dts-1)"
	sh -e /manual/sh-1 || fail "the example failed"
	expect_text 4.2
}

messages() {
	local command shown count=0

	text_board "8 8 8 8"
	while IFS=$(printf '\t') read -r command shown _; do
		sh -c "$command" >"$TEXT/message" || fail "'$command' failed"
		expect_text "$(echo "$shown" | tr _ ' ')"
		count=$((count + 1))
	done </manual/messages
	expect_between "the number of examples" $count 3 100
}

# The clock ends only when its display goes.
clock() {
	board rows=4 row_active=low leds="$(cat /manual/pi-nodes)"
	date -s 12:59:58
	sh -e /manual/sh-2 &
	trap '[ ! -e "$DEVICE/driver" ] || unbind; wait' EXIT
	await_text 1259+24
	await_text 1259
	sleep 3
	await_text 1300+24
	await_text 1300
	unbind
}

begin
check "the first example" first_example
check "the table of messages" messages
check "the clock, on the digits of the Pi's overlay" clock
finish
