#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# run.sh GROUP...: runs groups of tests (see the end), and counts their TAP results.
# Each group builds its guests, and adds jobs to a queue. Two lanes then work that off in order.

# shellcheck source=../qemu/common.sh
. "$(dirname "$0")/../qemu/common.sh"

RESULTS=$CACHE/results/$CHECKOUT
STOCK_FILES=$RESULTS/stock-files
DEBUG_KERNEL=$BASE_VERSION-arm64-debug
queue=()

# suites FOLDER: a new suite needs no entry anywhere.
suites() {
	(cd "$TOP/selftests" && echo "$1"/*.sh)
}

# tally PASSED FAILED: into a file, as each lane is a process.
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

# job COMMAND...: nothing else in the queue may depend on it.
job() {
	queue+=("${*@Q}")
}

# Runs each job that the other lane has not taken.
lane() {
	local i

	for i in "${!queue[@]}"; do
		! mkdir "$RESULTS/taken/$i" 2>/dev/null || eval "${queue[i]}"
	done
}

# The second lane's output follows the first's.
run_queue() {
	local second

	mkdir "$RESULTS/taken"
	lane >"$RESULTS/lane" 2>&1 &
	second=$!
	lane
	wait "$second" || { echo "not ok - the second lane broke off"; tally 0 1; }
	cat "$RESULTS/lane"
}

functional() {
	# shellcheck disable=SC2046
	boot_suites "$1" "" "$1" $(suites functional)
}

timing_jobs() {
	# shellcheck disable=SC2046
	job boot_suites "$1-exact" --exact "$1" $(suites timing)
	job on_host host/kunit "$1"
	job on_host host/shutdown "$1"
	job on_host host/rows-end "$1"
}

plain_kernel() {
	built "$1" || return 0
	job functional "$1"
	timing_jobs "$1"
}

# The functional cases leave their trees and waveforms behind, for real tools to judge.
functional_and_exports() {
	functional "$BASE_KERNEL"
	on_host host/binding "$RESULTS/$BASE_KERNEL/export"
	on_host host/sigrok "$RESULTS/$BASE_KERNEL/export"
}

group_base() {
	local script

	built "$BASE_KERNEL" || return 0
	job functional_and_exports
	timing_jobs "$BASE_KERNEL"
	job boot_suites slow-core --exact-slow "$BASE_KERNEL" boots/slow-core.sh
	job boot_suites two-cpus --exact-two "$BASE_KERNEL" boots/two-cpus.sh \
		timing/{alarms,power-saving,scan-mix}.sh
	job boot_suites coarse-timers "--append highres=off" "$BASE_KERNEL" boots/coarse-timers.sh
	for script in designs overlays udev text layers; do
		job on_host host/$script
	done
}

group_lint() {
	job on_host host/lint
}

# Without fw_devlink, it is the driver that has to defer, and to outlast its consumers.
# These suites do not look for leaks, and keeping track of them costs a tenth of the time.
# The suite of leds-stp-check tests a script, whose many processes take minutes under KASAN.
debug_functional() {
	# shellcheck disable=SC2046
	ONE_WIRING=yes boot_suites "$1" "--append fw_devlink=off --append kmemleak=off" "$1" \
		$(suites functional | sed 's| functional/check.sh||')
}

group_debug() {
	built "$DEBUG_KERNEL" || return 0
	job debug_functional "$DEBUG_KERNEL"
	# With small slabs, a large block of pages is a large allocation, and never a slab's refill.
	# shellcheck disable=SC2046
	job boot_suites "$DEBUG_KERNEL-stress" "--append fw_devlink=off --append slab_max_order=2" \
		"$DEBUG_KERNEL" $(suites stress)
	job on_host host/kunit "$DEBUG_KERNEL"
}

# What takes many minutes on the debug kernel, and rarely fails.
group_soak() {
	built "$DEBUG_KERNEL" || return 0
	job boot_suites "$DEBUG_KERNEL-soak" "--append fw_devlink=off" "$DEBUG_KERNEL" boots/soak.sh
	job on_host host/shutdown "$DEBUG_KERNEL"
}

# on_stock_kernel NAME [SUITE...]
on_stock_kernel() {
	boot_suites "$1" "--exact --files $STOCK_FILES" "$STOCK_KERNEL" boots/stock.sh "${@:2}"
}

stock_built() {
	[[ -d $STOCK_FILES ]] || "$RIG/build-stock-tests.sh" "$STOCK_FILES" || tally 0 1
}

group_boards() {
	local script

	stock_built
	for script in boards/{pi3,sabrelite} host/{commands,manual,console}; do
		job on_host "$script"
	done
	job on_stock_kernel stock
}

group_stock() {
	stock_built
	# shellcheck disable=SC2046
	job on_stock_kernel stock-exact $(suites timing)
	job on_host host/crash "$STOCK_FILES"
}

group_programs() {
	job on_host host/matrix
}

group_series() {
	job on_host host/series
}

group_packages() {
	job on_host host/packages
	job on_host host/overlay-tool
}

group_builds() {
	job on_host host/builds
}

group_newest() {
	plain_kernel newest-arm64-plain
	job on_host host/patches
	job on_host host/binding-newest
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
run_queue

grep -H '^not ok' "$RESULTS"/*.log || true
read -r passed failed < <(awk '{ good += $1; bad += $2 } END { print good, bad }' "$RESULTS/tally")
echo "$passed passed, $failed failed"
((passed && !failed))
