#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The entry point for the kernel's kselftest runner: every suite in functional/, as a subtest.

cd "$(dirname "$0")" || exit 1
# shellcheck source=/dev/null
. ../kselftest/ktap_helpers.sh

set -- functional/*.sh
ktap_print_header
ktap_set_plan $#
for suite; do
	"$suite" >/tmp/suite-output 2>&1
	status=$?
	sed 's/^/  /' /tmp/suite-output
	case $status in
	0) ktap_test_pass "$suite" ;;
	"$KSFT_SKIP") ktap_test_skip "$suite" ;;
	*) ktap_test_fail "$suite" ;;
	esac
done
ktap_finished
