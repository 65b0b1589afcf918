#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# A sign that dies says so once, and again when it is back. Needs a steady clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"
# shellcheck source=../lib/scans.sh
. "$TESTS/lib/scans.sh"

listen() {
	in_background watch-faults >/tmp/uevents
	usleep 10000
}

expect_uevents() {
	[ "$(xargs </tmp/uevents)" = "$*" ] ||
		fail "the uevents were '$(xargs </tmp/uevents)', not '$*'"
}

# dies SHAPE OE FILE VALUE: the model's file breaks it.
dies() {
	sign "$1" "$2"
	# A key that is broken off has OE low for one clock.
	tolerated="oe-clocks"
	put 1=1 "$DEVICE/update"
	put 1 "$DEVICE/detect_lit_only"
	listen
	put 100 "$DEVICE/detect_interval_ms"
	usleep 500000
	expect_uevents

	put "$4" "$MODEL/$3"
	sleep 4
	expect_uevents ERROR=EIO
	put 0 "$MODEL/$3"
	sleep 3
	expect_uevents ERROR=EIO ERROR=none
	await_lit 1

	put 1 "$MODEL/broken"
	usleep 500000
	expect_uevents ERROR=EIO ERROR=none FAULTS=1
}

frames_fail_for_a_second() {
	board "$@"
	listen
	put 1000000 "$MODEL/fail_count"
	put 1 "$LED-1/brightness"
	usleep 400000
	put 0 "$MODEL/fail_count"
	await_lit 1
	# A panel works again only after a whole cycle.
	usleep 30000

	put 1000000 "$MODEL/fail_count"
	put 1 "$LED-2/brightness"
	usleep 900000
	expect_uevents
	usleep 300000
	expect_uevents ERROR=EIO
	sleep 3
	put 0 "$MODEL/fail_count"
	await_lit 1-2
	usleep 10000
	expect_uevents ERROR=EIO ERROR=none
}

fail_the_fourth_frame() {
	get "$MODEL/fail_count"
	if [ "$value" = 0 ]; then
		put 3 "$MODEL/fail_skip"
		put 1 "$MODEL/fail_count"
	fi
	usleep 500
}

# As a row would whose switch is on an expander that has died.
a_later_row_fails() {
	board rows=8
	put 0,17,34,51,68,85,102,119=1 "$DEVICE/update"
	listen
	repeat fail_the_fourth_frame
	sleep 2
	expect_uevents ERROR=EIO
}

begin
on_every_sign "a stuck SDO is one uevent, and so is its end" dies sdo_stuck 1
on_every_sign "a dead bus is one uevent, and so is its end" dies fail_count 1000000
check "frames that fail for a second are an alarm, without any scan: a chain" \
	frames_fail_for_a_second
check "frames that fail for a second are an alarm, without any scan: a panel" \
	frames_fail_for_a_second rows=4
check "a panel whose first rows work is an alarm too" a_later_row_fails
finish
