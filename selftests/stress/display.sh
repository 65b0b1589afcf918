#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Writes to a display race with its scrolling and with unbind.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/text.sh
. "$TESTS/lib/text.sh"

write_messages() {
	echo 1 >"$TEXT/scroll_step_ms"
	echo 11111111 >"$TEXT/message"
	usleep 10000
	echo 2.2.2.2. >"$TEXT/message"
	echo 1.11.11.11.11.1 >"$TEXT/message"
}

write_the_rest() {
	read -r value <"$TEXT/message"
	echo timer >"$TEXT/trigger"
	echo 2 >"$TEXT/brightness"
	echo 0 >"$TEXT/scroll_step_ms"
	echo 1 >"$TEXT/scroll_step_ms"
	echo 33333333 >"$TEXT/message"
	usleep 5000
}

races() {
	local round=0

	display="max-brightness = <3>;" text_board "8 8 15 15" "$@"
	repeat write_messages
	repeat write_the_rest
	while [ $((round += 1)) -le 6 ]; do
		await "$TEXT/scroll_step_ms" 1
		reset_model
		await_count latches $((round % 5 + 2))
		unbind || fail "cannot unbind in round $round"
		expect "$MODEL/lit_now" ""
		bind || fail "cannot bind in round $round"
	done
	stop_repeating
	put none "$TEXT/trigger"
	put 3 "$TEXT/brightness"
	say 12.34
	await_text 12.34
}

begin
check "a display's writers race with scrolling and unbind: plain" races
check "a display's writers race with scrolling and unbind: multiplexed" races rows=4
finish
