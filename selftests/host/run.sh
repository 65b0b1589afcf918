#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# run.sh GROUP...: runs groups of tests (see the end), and counts their TAP results.

# shellcheck source=../qemu/common.sh
. "$(dirname "$0")/../qemu/common.sh"

HOST=$TOP/selftests/host
RESULTS=$CACHE/results/$CHECKOUT
MAIN_SUITES=(functional/{chain,names,dimmer,input,multicolor,detect,life-cycle,bus-errors,bad-trees})
EXACT_SUITES=(timing/{batching,wire,level-accuracy,modulation})
passed=0 failed=0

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
	passed=$((passed + good)) failed=$((failed + bad))
}

# on_host SCRIPT [ARGUMENT...]
on_host() {
	local name=host-$1 status=0

	say "Testing $* (at $SECONDS s)"
	"$HOST/$1.sh" "${@:2}" | tee "$RESULTS/$name.log" || status=$?
	count "$name" "$status" 1
}

# boot_suites NAME "BOOT OPTIONS" KERNEL SUITE...
boot_suites() {
	local name=$1 options=$2 kernel=$3 status=0 log=$RESULTS/$1.log
	shift 3

	say "Testing $name (at $SECONDS s)"
	# shellcheck disable=SC2086
	"$RIG/boot.sh" $options "$kernel" "export SEED=${SEED:-1} ONLY='${ONLY:-}'
		dmesg | grep -E 'WARNING:|BUG:' && exit 1
		for suite in $*; do echo \"# \$suite, at \$(cut -d . -f 1 /proc/uptime) s\"; ./\$suite.sh; done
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
	failed=$((failed + 1))
	return 1
}

plain_kernel() {
	built "$1" || return 0
	boot_suites "$1" "" "$1" "${MAIN_SUITES[@]}"
	boot_suites "$1-exact" --exact "$1" "${EXACT_SUITES[@]}"
	on_host shutdown "$1"
}

group_base() {
	plain_kernel "$BASE_KERNEL"
	boot_suites coarse-timers "--append highres=off" "$BASE_KERNEL" boots/coarse-timers
	on_host binding "$RESULTS/$BASE_KERNEL/export"
	on_host sigrok "$RESULTS/$BASE_KERNEL/export"
	on_host commands
	on_host manual
	on_host overlays
	on_host lint
}

# Without device links, it is the driver that has to defer and to keep the order.
group_debug() {
	local kernel=$BASE_VERSION-arm64-debug

	built "$kernel" || return 0
	boot_suites "$kernel" "--append fw_devlink=off" "$kernel" "${MAIN_SUITES[@]}" stress/races-and-leaks
	boot_suites "$kernel-exact" --exact "$kernel" timing/modulation
	on_host shutdown "$kernel"
}

group_packages() {
	on_host packages
}

group_builds() {
	on_host builds
}

group_newest() {
	plain_kernel newest-arm64-plain
	on_host patches
}

group_oldest() {
	plain_kernel 6.1-arm64-plain
}

group_arm32() {
	local kernel=$BASE_VERSION-arm-plain

	built "$kernel" || return 0
	boot_suites "$kernel" "" "$kernel" "${MAIN_SUITES[@]}"
	boot_suites "$kernel-exact" --exact "$kernel" timing/modulation
}

(($#)) || die "name a group: base, debug, packages, builds, newest, oldest or arm32"
for group; do
	declare -F "group_$group" >/dev/null || die "there is no group '$group'"
done

lock "results-$CHECKOUT"
rm -rf "$RESULTS"
mkdir -p "$RESULTS"
for group; do
	"group_$group"
done

grep -H '^not ok' "$RESULTS"/*.log || true
echo "$passed passed, $failed failed"
((passed && !failed))
