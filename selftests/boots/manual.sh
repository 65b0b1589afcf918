#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# The guest's half of host/manual.sh.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

# recipe N: the Nth shell block of using.rst, after the first.
recipe() {
	cat /manual/sh-1 "/manual/sh-$1" | sh -e || fail "the recipe failed"
}

shows() {
	board
	recipe "$1"
	expect "$MODEL/lit" "$2"
}

fade() {
	board props="max-brightness = <255>;"
	recipe 4
	for share in "50 200" "300 500" "550 800"; do
		reset_model
		usleep 300000
		# shellcheck disable=SC2086
		expect_share 3 $share
	done
}

alarm() {
	board part=stap08dp05 clocks=words sdo=miso
	recipe 5 &
	sleep 3
	grep -q '\[none\]' "$LED-0/trigger" || fail "a false alarm"
	put 6 "$MODEL/broken"
	await_lit 0
	await_lit ""
}

node_before() {
	cat /manual/dts-1
}

node_after() {
	cat /manual/dts-3
}

# lights_alarm STAND-IN [FILE WITH MORE NODES]
lights_alarm() {
	describe le=cs oe=tied stand_in="$1" >/tmp/nodes
	cat "${2:-/dev/null}" >>/tmp/nodes
	load_nodes /tmp/nodes
	put 1 "$LEDS/panel:red:alarm/brightness"
	await_lit 9
	remove_board
}

# event ACTION PATH: udev matches the rules, and this runs what it would have run.
event() {
	udevadm test --action="$1" "$(readlink -f "$2")" 2>&1 | sed -n "s/^run: '\(.*\)'$/\1/p" >/tmp/run
	[ -s /tmp/run ] || fail "no rule matches $1 on $2"
	while read -r command; do
		echo "$command" | sed 's|^/usr/bin/logger|echo|; s|^/usr/bin/||' | xargs env
	done </tmp/run
}

as_member() {
	su member -c "echo $1 >$2" 2>/dev/null
}

without_root() {
	board props="max-brightness = <3>;"
	echo "member:x:1000:500::/:/bin/sh" >/etc/passwd
	echo "leds:x:500:" >/etc/group
	chmod 755 / /bin
	! as_member 1 "$DEVICE/outputs" || fail "anyone may write"

	event bind "$DEVICE"
	event add "$LED-4"
	as_member 1 "$DEVICE/outputs" || fail "outputs is closed to the group"
	as_member 3 "$LED-4/brightness" || fail "brightness is closed to the group"
	await_lit 0,4
	! as_member x "$DEVICE/driver_override" || fail "the rule opens too much"
}

logs_faults() {
	board part=stap08dp05 clocks=words sdo=miso
	put 2,5 "$MODEL/broken"
	put 1 "$DEVICE/detect"
	# udevadm makes up its event, so it lacks the variable that detect.sh sees in a real one.
	echo 'ENV{FAULTS}="2"' >/etc/udev/rules.d/00-event.rules
	event change "$DEVICE" | grep "spi0.0 has 2 faulty outputs: 2,5$" || fail "$(cat /tmp/run)"
}

begin
check "recipe: a bar graph" shows 2 0-4
check "recipe: a digit" shows 3 1-2,5-6
check "recipe: a fade" fade
check "recipe: an alarm" alarm
check "move: before" lights_alarm node_before /manual/dts-2
check "move: after" lights_alarm node_after
check "udev: without root" without_root
check "udev: a fault is logged" logs_faults
finish
