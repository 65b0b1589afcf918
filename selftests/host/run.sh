#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# run.sh GROUP...: runs groups of tests (see the end), and counts their TAP results.

# shellcheck source=../qemu/common.sh
. "$(dirname "$0")/../qemu/common.sh"

RESULTS=$CACHE/results/$CHECKOUT

# suites FOLDER: a new suite needs no entry anywhere.
suites() {
	(cd "$TOP/selftests" && echo "$1"/*.sh)
}

# tally PASSED FAILED: into a file, as two lanes of tests may be running.
tally() {
	echo "$1 $2" >>"$RESULTS/tally"
}

# count NAME STATUS PLANS: a run that breaks off, skips or plans nothing has failed too.
count() {
	local log=$RESULTS/$1.log good bad planned plans

	good=$(grep -E '^ok ' "$log" | grep -vc '# SKIP' || true)
	bad=$(grep -Ec '^not ok |# SKIP' "$log" || true)
	read -r plans planned < <(awk -F. '/^1\.\.[0-9]+$/ { n++; s += $3 } END { print n + 0, s + 0 }' "$log")

	if ((!bad)) && { (($2 || plans != $3 || planned != good)) || [[ ! ${ONLY:-} && $good == 0 ]]; }; then
		echo "not ok - $1 did not run to its end, see $log"
		bad=1
	fi
	tally "$good" "$bad"
}

# on_host FOLDER/SCRIPT [ARGUMENT...]
on_host() {
	local name=${1/\//-}${2:+-${2##*/}} status=0

	say "Testing $* (at $SECONDS s)"
	"$TOP/selftests/$1.sh" "${@:2}" | tee "$RESULTS/$name.log" || status=$?
	count "$name" "$status" 1
}

# boot_suites NAME "BOOT OPTIONS" KERNEL SUITE...
boot_suites() {
	local name=$1 options=$2 kernel=$3 status=0 log=$RESULTS/$1.log
	shift 3

	say "Testing $name (at $SECONDS s)"
	# shellcheck disable=SC2086
	"$RIG/boot.sh" $options "$kernel" "export SEED=${SEED:-1} ONLY='${ONLY:-}' ONE_WIRING=${ONE_WIRING:-}
		dmesg | grep -E 'WARNING:|BUG:' && exit 1
		for suite in $*; do echo \"# \$suite, at \$(cut -d . -f 1 /proc/uptime) s\"; \$suite; done
		rmmod leds_stp stp_model
		dmesg | grep -E 'WARNING:|BUG:' && exit 1
		tar -cz -C /tmp export | uuencode -m - | sed 's/^/export: /'" |
		tee "$log" | grep --line-buffered -v '^export: ' || status=$?

	grep -qx 'guest exit status: 0' "$log" || status=1
	count "$name" "$status" $#

	mkdir -p "$RESULTS/$name"
	sed -n 's/^export: \([^ ]*\)$/\1/p' "$log" | grep -v '^====' | base64 -d |
		tar -xz -C "$RESULTS/$name" 2>/dev/null || true
}

# Builds a guest. A build that fails is a failed test, not the end of the run.
built() {
	"$RIG/build-guest.sh" "$1" && return
	echo "not ok - the guest $1 does not build"
	tally 0 1
	return 1
}

# side_by_side FUNCTION FUNCTION [ARGUMENT...]: the second's output follows the first's.
side_by_side() {
	local second

	"$2" "${@:3}" >"$RESULTS/lane" 2>&1 &
	second=$!
	"$1" "${@:3}"
	wait "$second" || { echo "not ok - $2 broke off"; tally 0 1; }
	cat "$RESULTS/lane"
}

functional() {
	# shellcheck disable=SC2046
	boot_suites "$1" "" "$1" $(suites functional)
}

timing() {
	# shellcheck disable=SC2046
	boot_suites "$1-exact" --exact "$1" $(suites timing)
	on_host host/kunit "$1"
	on_host host/shutdown "$1"
	on_host host/rows-end "$1"
}

plain_kernel() {
	! built "$1" || side_by_side functional timing "$1"
}

base_in_guests() {
	functional "$BASE_KERNEL"
	boot_suites coarse-timers "--append highres=off" "$BASE_KERNEL" boots/coarse-timers.sh
	on_host host/binding "$RESULTS/$BASE_KERNEL/export"
	on_host host/sigrok "$RESULTS/$BASE_KERNEL/export"
	on_host host/layers
	on_host host/designs
	boot_suites slow-core --exact-slow "$BASE_KERNEL" boots/slow-core.sh
	boot_suites two-cpus --exact-two "$BASE_KERNEL" boots/two-cpus.sh \
		timing/{alarms,power-saving,scan-mix}.sh
}

base_beside() {
	timing "$BASE_KERNEL"
	on_host host/overlays
	on_host host/udev
	on_host host/text
}

group_base() {
	# Installed here, as two lanes cannot both run apt.
	need dt-schema sigrok-cli cpp python3
	! built "$BASE_KERNEL" || side_by_side base_in_guests base_beside
}

group_lint() {
	on_host host/lint
}

# Without fw_devlink, it is the driver that has to defer, and to outlast its consumers.
# The suite of leds-stp-check tests a script, whose many processes take minutes under KASAN.
debug_functional() {
	# shellcheck disable=SC2046
	ONE_WIRING=yes boot_suites "$1" "--append fw_devlink=off" "$1" \
		$(suites functional | sed 's| functional/check.sh||')
}

# With small slabs, a large block of pages is a large allocation, and never a slab's refill.
debug_stress() {
	# shellcheck disable=SC2046
	boot_suites "$1-stress" "--append fw_devlink=off --append slab_max_order=2" "$1" \
		$(suites stress)
	on_host host/kunit "$1"
	on_host host/shutdown "$1"
}

group_debug() {
	local kernel=$BASE_VERSION-arm64-debug

	! built "$kernel" || side_by_side debug_functional debug_stress "$kernel"
}

# on_stock_kernel NAME [SUITE...]
on_stock_kernel() {
	"$RIG/build-stock-tests.sh" "$RESULTS/$1-files" || tally 0 1
	boot_suites "$1" "--exact --files $RESULTS/$1-files" "$STOCK_KERNEL" boots/stock.sh "${@:2}"
}

group_boards() {
	on_host boards/pi3
	on_host boards/sabrelite
	on_host host/commands
	on_host host/manual
	on_host host/console
	on_stock_kernel stock
}

group_stock() {
	# shellcheck disable=SC2046
	on_stock_kernel stock-exact $(suites timing)
	on_host host/crash "$RESULTS/stock-exact-files"
}

group_programs() {
	on_host host/matrix
}

group_series() {
	on_host host/series
}

group_packages() {
	on_host host/packages
	on_host host/overlay-tool
}

group_builds() {
	on_host host/builds
}

group_newest() {
	plain_kernel newest-arm64-plain
	on_host host/patches
	on_host host/binding-newest
}

group_oldest() {
	plain_kernel 6.1-arm64-plain
}

group_arm32() {
	plain_kernel "$BASE_VERSION-arm-plain"
}

group_rt() {
	plain_kernel "$BASE_VERSION-arm64-rt"
}

group_be() {
	plain_kernel "$BASE_VERSION-arm64-be"
}

(($#)) || die "name a group: $(compgen -A function group_ | sed 's/group_//' | xargs)"
for group; do
	declare -F "group_$group" >/dev/null || die "there is no group '$group'"
done

lock "results-$CHECKOUT"
rm -rf "$RESULTS"
mkdir -p "$RESULTS"
tally 0 0
for group in $(printf '%s\n' "$@" | awk '!seen[$0]++'); do
	"group_$group"
done

grep -H '^not ok' "$RESULTS"/*.log || true
read -r passed failed < <(awk '{ good += $1; bad += $2 } END { print good, bad }' "$RESULTS/tally")
echo "$passed passed, $failed failed"
((passed && !failed))
