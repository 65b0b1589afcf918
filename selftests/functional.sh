#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The entry point for the kernel's kselftest runner: every suite in functional/, as a subtest,
# or leds-stp-check on a board that has a chain of its own.

cd "$(dirname "$0")" || exit 1
# shellcheck source=/dev/null
. ../kselftest/ktap_helpers.sh

PATH=$PWD:$PATH:/usr/local/sbin:/usr/sbin
set -- functional/*.sh
# The suites unload the driver and suspend the system, which a chain in use should be spared.
for device in /sys/bus/*/drivers/leds-stp/*/of_node; do
	[ ! -e "$device" ] || set -- leds-stp-check
done

output=$(mktemp) || exit 1
ktap_print_header
ktap_set_plan $#
for suite; do
	"$suite" >"$output" 2>&1
	status=$?
	sed 's/^/  /' "$output"
	case $status in
	0) ktap_test_pass "$suite" ;;
	"$KSFT_SKIP") ktap_test_skip "$suite" ;;
	*) ktap_test_fail "$suite" ;;
	esac
done
rm "$output"
ktap_finished
