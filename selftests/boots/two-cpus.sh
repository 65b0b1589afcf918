#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# The threads' share of each CPU, where there are two. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

# Into $value: the CPU time that these threads have had, in microseconds.
cpu_time_of() {
	value=$(for pid; do cat "/proc/$pid/stat"; done |
		awk '{ sum += $14 + $15 } END { print sum * 1e4 }')
}

# expect_cpu_share LOW HIGH PID...: together, in percent of one CPU.
expect_cpu_share() {
	local low=$1 high=$2 before start

	shift 2
	cpu_time_of "$@"
	before=$value
	uptime_us
	start=$value
	sleep 2
	cpu_time_of "$@"
	before=$((value - before))
	uptime_us
	expect_between "the threads' share of a CPU" $((before * 100 / (value - start))) \
		"$low" "$high"
}

# Each of these six would take over a third of a CPU by itself.
hungry_chains() {
	local chain

	for chain in 0 1 2 3 4 5; do
		describe id=$chain bus=gpio gpio="delay-us = <6>;" props="max-brightness = <255>;"
	done >/tmp/nodes
	load_nodes /tmp/nodes
	for chain in 0 1 2 3 4 5; do
		describe id=$chain bus=gpio >/dev/null
		modulate_8
	done
}

# shellcheck disable=SC2046
half_of_each() {
	local pid cpu=1

	hungry_chains
	for pid in $(threads); do
		taskset -p $((cpu = 3 - cpu)) "$pid" >/dev/null || fail "cannot pin a thread"
	done
	expect_cpu_share 30 52 $(threads | sed -n 'p;n')
	expect_cpu_share 30 52 $(threads | sed -n 'n;p')
}

# shellcheck disable=SC2046
half_of_both() {
	hungry_chains
	expect_cpu_share 30 104 $(threads)
}

begin
check "threads that are pinned leave half of each CPU" half_of_each
check "threads that may move leave half of both" half_of_both
finish
