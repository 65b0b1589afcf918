#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Builds the guest and shows its tour: in colour and at reading pace on a terminal.

# shellcheck source=../qemu/common.sh
. "$(dirname "$0")/../qemu/common.sh"

show() {
	local line

	while IFS= read -r line; do
		case $line in
		"guest exit status: 0") return 0 ;;
		"guest exit status: "*) break ;;
		esac
		print_guest_line "$line"
		[[ ! -t 1 ]] || sleep 0.12
	done
	die "the tour broke off"
}

"$RIG/build-guest.sh" "$STOCK_KERNEL"
tour=$("$RIG/boot.sh" --exact --timeout 120 --board "$TOP/selftests/demo/panels.dts" \
	"$STOCK_KERNEL" tour)
show <<<"$tour"
