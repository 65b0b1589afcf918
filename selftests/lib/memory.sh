# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034,SC2154
# How much memory something holds.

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
