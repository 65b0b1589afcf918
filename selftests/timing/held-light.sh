#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# On parts that detect, OE is held for each frame. That must not change the light of a
# steady, dimmed LED. Needs an exact clock.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

toggle() {
	echo 3 >"$DEVICE/outputs"
	echo 1 >"$DEVICE/outputs"
}

write_without_pause() {
	repeat toggle
}

# keeps_light LOAD PER-MILLE [NAME=VALUE...]
keeps_light() {
	local load=$1 error=$2 level

	shift 2
	board part=stp08cdc596 oe=pwm period=1000000 "$@"
	put 1 "$DEVICE/outputs"
	$load
	for level in 3 51 127 128 230; do
		light_at $level
		expect_between "the light at $level, in ten thousandths of its due," "$value" \
			$((10000 - 10 * error)) $((10000 + 10 * error))
		expect_count latches 40 100000
		expect "$MODEL/resume_keys" 0
	done
}

begin
check "within 1 % beside an LED that blinks at 60 Hz" keeps_light blink_60_hz 10
check "within 1 % on GPIOs, and with st,pwm-active-low" keeps_light blink_60_hz 10 bus=gpio \
	pwm="cannot-invert;" props="st,pwm-active-low;" edit="s/1000000 1>/1000000 0>/"
check "within 1 % at 20 kHz" keeps_light blink_60_hz 10 period=50000 part=stp16dp05
check "within 3 % under a flood of triggers" keeps_light flood_led_1 30
check "within 3 % under a flood of writes to outputs" keeps_light write_without_pause 30
finish
