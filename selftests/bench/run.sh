#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# run.sh ["OUTPUTS..." ["OUTPUTS..."]]: chain lengths for the frame and the level tables.

# shellcheck source=../qemu/common.sh
. "$(dirname "$0")/../qemu/common.sh"

log=$CACHE/log/bench-$CHECKOUT

"$RIG/build-guest.sh" "$BASE_KERNEL"
with_progress "Measuring (a few minutes)" "$log" \
	"$RIG/boot.sh" --exact --timeout 3000 "$BASE_KERNEL" "bench/measure.sh '${1:-}' '${2:-}'"
grep -qx 'guest exit status: 0' "$log" || die "the benchmark broke off, see $log"

echo "Linux $(<"$CACHE/kernel/$BASE_KERNEL/include/config/kernel.release"), one emulated 1 GHz core, SPI at 10 MHz"
awk -f "$TOP/selftests/bench/tables.awk" "$log"
