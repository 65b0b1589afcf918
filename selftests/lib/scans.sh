# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034,SC2154
# Boards that can scan for faults, and scans that run while a case goes on.

# sign chain|panel gpio|pwm [NAME=VALUE...]: a panel has 8 rows.
sign() {
	local shape=$1 oe=$2

	shift 2
	[ "$shape" = chain ] || set -- rows=8 "$@"
	board part=stp16dp05 clocks=words sdo=miso oe="$oe" "$@"
	[ "$shape" = panel ] || CELLS=$OUTPUTS
}

# on_every_sign DESCRIPTION FUNCTION [ARGUMENT...]: the sign's two words are the first arguments.
on_every_sign() {
	local description=$1 function=$2 shape oe

	shift 2
	for shape in chain panel; do
		for oe in gpio pwm; do
			check "$description: a $shape, OE on $oe" "$function" $shape $oe "$@"
		done
	done
}

expect_normal_mode() {
	expect "$MODEL/detecting" N
	get "$MODEL/enter_keys"
	expect "$MODEL/resume_keys" "$value"
}

# Sets $writer to a process that waits for a scan, which has begun.
start_scan() {
	get "$MODEL/enter_keys"
	echo 1 2>/dev/null >"$DEVICE/detect" &
	writer=$!
	await_count enter_keys $((value + 1))
}

kill_scan() {
	kill -9 "$writer"
	wait "$writer"
} 2>/dev/null
