# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Plays the steps of host/designs.py. Each is "LIT ACTION [ARGUMENT...]", with "-" for dark.
# The caller has put(), fail() and expect_light LIST, and the chain's directory in $chain.

# step_led NAME
step_led() {
	local led

	# shellcheck disable=SC2231 # The name may be a pattern.
	for led in /sys/class/leds/$1; do
		put 1 "$led/brightness"
		expect_light "$lit"
		put 0 "$led/brightness"
	done
}

# step_color NAME COLOR
step_color() {
	put "$(sed "s/$2/1/; s/[a-z][a-z]*/0/g" "/sys/class/leds/$1/multi_index")" \
		"/sys/class/leds/$1/multi_intensity"
	step_led "$1"
}

# step_line NAME
step_line() {
	local place

	place=$(gpioinfo | awk -v name="\"$1\"" '/^gpiochip/ { chip = $1 }
		$3 == name { print chip, $2 + 0 }')
	# shellcheck disable=SC2086
	gpioset $place=1 || fail "cannot set the line $1"
	expect_light "$lit"
	# shellcheck disable=SC2086
	gpioset $place=0
}

# write_display FILE TEXT
write_display() {
	put "$2" "$chain/leds/${chain##*/}::display/$1"
	expect_light "$lit"
	put "" "$chain/leds/${chain##*/}::display/message"
}

# step_segment DIGIT BIT
step_segment() {
	write_display segments "$(seq "$1" | sed 's/.*/0/' | xargs) $(printf %x $((1 << $2)))"
}

step_colon() {
	write_display message " :"
}

# step_pixel X Y COLOR
step_pixel() {
	local fb bytes

	fb=$(ls "$chain/graphics") || fail "there is no framebuffer"
	case $3 in
	red) bytes='\0\0\377\0' ;;
	green) bytes='\0\377\0\0' ;;
	blue) bytes='\377\0\0\0' ;;
	esac
	for bytes in $bytes '\0\0\0\0'; do
		# shellcheck disable=SC2059
		printf "$bytes" | dd of="/dev/$fb" bs=4 conv=notrunc 2>/dev/null \
			seek=$(($2 * $(cat "/sys/class/graphics/$fb/stride") / 4 + $1)) ||
			fail "cannot draw"
		expect_light "$lit"
		lit=
	done
}

# The first step once more, with the dimmer at 0 and then as it was.
step_dark() {
	# shellcheck disable=SC2046
	set -- $(head -n 1 "$steps")
	put 0 "$chain/leds/${chain##*/}::dimmer/brightness"
	# The emulated Pi has no PWM.
	[ -n "${pwm_is_always_on:-}" ] || play - "$2" "${3:-}" "${4:-}" "${5:-}"
	put 255 "$chain/leds/${chain##*/}::dimmer/brightness"
	play "$@"
}

step_scan() {
	put 1 "$chain/detect"
	[ -z "$(cat "$chain/faults")" ] || fail "the scan found $(cat "$chain/faults")"
}

# play LIT ACTION [ARGUMENT...]
play() {
	local lit="${1#-}" action="$2"

	echo "step: $*"
	shift 2
	"step_$action" "$@"
}

# play_steps FILE
play_steps() {
	local steps="$1" step

	[ -s "$steps" ] || fail "there are no steps"
	while read -r step <&4; do
		# shellcheck disable=SC2086
		play $step
	done 4<"$steps"
}
