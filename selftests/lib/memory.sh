# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034,SC2154
# How much memory something holds or leaks, and what it does without any.

KMEMLEAK=/sys/kernel/debug/kmemleak

# Into $value, in KiB. Slabs count by object, as their pages are shared and linger.
memory_in_use() {
	local cache

	# A pass only ages what was used lately.
	for _ in 1 2 3 4; do
		put 3 /proc/sys/vm/drop_caches
	done
	# RCU takes its time to free things.
	sleep 20
	for cache in /sys/kernel/slab/*/shrink; do
		echo 1 >"$cache"
	done
	put 1 /proc/sys/vm/stat_refresh
	# What counts as slab but is in no cache is large kmalloc() blocks.
	value=$(awk '$13 == "slabdata" { kb += $2 * $4 / 1024 - $15 * $6 * 4 }
		/^(Slab|VmallocUsed|Percpu):/ { kb += $2 }
		END { printf "%d", kb }' /proc/slabinfo /proc/meminfo)
}

# memory_freed_by COMMAND...: into $value, in KiB.
memory_freed_by() {
	local before

	memory_in_use
	before=$value
	"$@"
	memory_in_use
	value=$((before - value))
}

# kmemleak reports only what is five seconds old and unchanged between two scans.
expect_no_leak() {
	remove_board
	sleep 5
	put scan $KMEMLEAK
	put scan $KMEMLEAK
	head -n 60 $KMEMLEAK >/tmp/leaks || fail "cannot read the leaks"
	! grep '' /tmp/leaks || { put clear $KMEMLEAK; fail "memory leaked"; }
}

# fail_each_allocation AT-LEAST COMMAND...: binds once for each allocation of probe, which fails.
# The command follows each time, and leaves the driver unbound. So many binds have to fail.
fail_each_allocation() {
	local least=$1 nth=0 left=0 refusals=0

	shift
	put N /sys/kernel/debug/failslab/ignore-gfp-wait
	put 0 /sys/kernel/debug/failslab/verbose

	# The count is left above 0 once a probe gets by with fewer allocations.
	while [ "$left" = 0 ]; do
		# shellcheck disable=SC2094
		{
			echo $((nth += 1)) >&3
			echo "$NAME" >&4
			read -r left <&5
			echo 0 >&3
		} 3>/proc/self/fail-nth 4>"$DRIVER/bind" 5</proc/self/fail-nth 2>/dev/null
		put 1 "$MODELS/settle"

		[ -e "$DEVICE/driver" ] || refusals=$((refusals + 1))
		"$@"
	done
	expect_between "the probes that failed" $refusals "$least" $nth
}
