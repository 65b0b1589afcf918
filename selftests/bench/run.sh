#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# run.sh ["OUTPUTS..." ["OUTPUTS..."]]: chain lengths for the frame and the level tables.
# Given lengths, it leaves out the loads and the slow CPU.

# shellcheck source=../qemu/common.sh
. "$(dirname "$0")/../qemu/common.sh"

log=$CACHE/log/bench-$CHECKOUT

# measure BOOT-OPTION COMMAND
measure() {
	"$RIG/boot.sh" "$1" --timeout 3000 "$BASE_KERNEL" "$2" | tee "$log.part"
	grep -qx 'guest exit status: 0' "$log.part"
}

measure_all() {
	measure --exact "bench/measure.sh frames '${1:-16 256 2048 4096}' &&
		bench/measure.sh levels '${2:-16 256 2560}'"
	(($#)) || measure --exact "bench/measure.sh loads"
	(($#)) || measure --exact-slow "bench/measure.sh slow-cpu"
}

"$RIG/build-guest.sh" "$BASE_KERNEL"
with_progress "Measuring (a few minutes)" "$log" measure_all "$@"

echo "Linux $(<"$CACHE/kernel/$BASE_KERNEL/include/config/kernel.release"), one emulated 1 GHz core, SPI at 10 MHz"
awk -f "$TOP/selftests/bench/tables.awk" "$log"
