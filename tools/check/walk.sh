#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# walk.sh WORK DEVICE STEP: lights a chain step by step, says what should show, and puts all back.
# leds-stp-check runs it, with the chain's file from debugfs in WORK/facts.

# shellcheck source=lib.sh
. "${0%/*}/lib.sh"

work=$1 device=$2 step=$3
name=${device##*/} undo=$work/undo-walk facts=$(cat "$work/facts")
# The LEDs that the walk has lit, by number and by name.
lit_list='' lit_names=''
# How to put back the LED that is just being turned off.
parking=''
# Whether a write has failed in this part of the walk.
unsent=''
# The process that times a step.
sleeper=''

# Prints the name of the matrix's framebuffer, if it has one.
framebuffer() {
	ls "$device/graphics" 2>/dev/null
}

# remember_picture DIRECTORY: without a message, digits and pixels may have been set one by one.
remember_picture() {
	[ -z "$(cat "$1/message")" ] || return 0
	if [ "$kind" = display ]; then
		remember "$1/segments"
	elif cat "/dev/$(framebuffer)" >"$work/picture" 2>/dev/null; then
		entry=$entry/dev/$(framebuffer)$NEWLINE$work/picture$NEWLINE
	fi
}

# Turns $led off and stops its trigger, until restore. That fails if another driver has it.
# A blink that is caught in its time off reads 0, but the LED core keeps its level.
park_led() {
	local path entry file

	path=$device/leds/$led entry=
	[ "$kind" = led ] || entry=$path/brightness${NEWLINE}0$NEWLINE
	for file in multi_intensity message scroll_step_ms; do
		[ ! -e "$path/$file" ] || remember "$path/$file"
	done
	[ ! -e "$path/message" ] || remember_picture "$path"

	if [ "$trigger" != none ]; then
		entry=$entry$path/trigger$NEWLINE$trigger$NEWLINE
		for file in "$path"/* "$path"/ports/*; do
			case ${file##*/} in
			activate | brightness | fault | offloaded | trigger | uevent) ;;
			*) [ ! -f "$file" ] || remember "$file" ;;
			esac
		done
	fi

	# This is read only once, as a blink may be at 0 by the next time, and 0 ends a trigger.
	get "$path/brightness"
	if [ "${value:-0}" != 0 ]; then
		entry=$entry$path/brightness$NEWLINE$value$NEWLINE
	elif [ "$trigger" = default-on ] && [ -n "$numbers" ] && [ -e "$device/update" ]; then
		# Only the chain's files turn an LED off and leave it its trigger.
		entry=$entry$device/update$NEWLINE$numbers=0$NEWLINE
	fi
	# The transient trigger starts from the brightness and the settings that it finds.
	[ ! -e "$path/activate" ] || remember "$path/activate"

	parking=$entry
	put 0 "$path/brightness" || { parking= && return 1; }
	printf '%s' "$parking" >>"$undo"
	parking=
}

# Lists the LEDs that the walk may light, and the displays and the matrix, and sets $dimmer.
park_leds() {
	local trigger led_node led kind numbers

	dimmer='' no_sweep="the chain has no dimmer"
	: >"$work/cells"
	: >"$work/displays"
	list_leds >"$work/leds"

	while read -r trigger led_node led; do
		identify_led
		if [ "$kind" = dimmer ] && [ -e "$device/of_node/pwms" ] && has_lines; then
			no_sweep="it would interrupt the chain's GPIO lines"
		elif [ "$kind" = led ] && [ -z "$numbers" ]; then
			fail "$name: $led can be walked" "its reg cannot be read" \
				"install od or hexdump"
		elif ! park_led; then
			note "Another driver has $led, so it stays as it is."
			[ "$kind" != dimmer ] || no_sweep="another driver has the dimmer"
		elif [ "$kind" = dimmer ]; then
			dimmer=$device/leds/$led
		elif [ "$kind" != led ]; then
			printf '%s\n' "$kind$TAB$TREE$led_node$TAB$led" >>"$work/displays"
		else
			printf '%s\n' "$numbers$TAB$led" >>"$work/cells"
		fi
	done <"$work/leds"
}

# plan_steps output|row: prints "NUMBER LIST NAMES" for each step, with slashes between the names.
# On a panel, an output is a column. Without "update", the channels of an LED light together.
plan_steps() {
	local apart=0

	fact outputs
	[ ! -e "$device/update" ] || apart=1
	awk -F "$TAB" -v OFS="$TAB" -v by="$1" -v width="${value:-4096}" -v apart=$apart '
		{
			count = split($1, numbers, ",")
			for (i = 1; i <= count; i++) {
				name[numbers[i]] = $2
				lead[numbers[i]] = numbers[apart ? i : 1]
				if (numbers[i] + 0 > top)
					top = numbers[i] + 0
			}
		}
		END {
			for (n = 0; n <= top; n++) {
				if (!(n in name))
					continue
				step = by == "row" ? int(lead[n] / width) : lead[n] % width
				if (!(step in last)) {
					list[step] = n
					names[step] = name[n]
				} else {
					if (last[step] == n - 1)
						sub(/-[0-9]+$/, "", list[step])
					list[step] = list[step] (last[step] == n - 1 ? "-" : ",") n
					if (name[n] != name[last[step]])
						names[step] = names[step] "/" name[n]
				}
				last[step] = n
			}
			for (step = 0; step <= top; step++)
				if (step in last)
					print step, list[step], names[step]
		}' "$work/cells" >"$work/steps"
}

# set_leds NAMES on|off
set_leds() {
	local rest path level

	rest=${1:+$1/}
	while [ -n "$rest" ]; do
		path=$device/leds/${rest%%/*} rest=${rest#*/} value=0
		[ "$2" = off ] || get "$path/max_brightness"
		level=$value
		if [ "$2" = on ] && get "$path/multi_intensity"; then
			put "$(echo "$value" | sed "s/[0-9][0-9]*/$level/g")" \
				"$path/multi_intensity"
		fi
		put "$level" "$path/brightness" || unsent=1
	done
}

# light LIST NAMES: in place of those before. Both are on record until the write is done.
light() {
	local was_list was_names

	was_list=$lit_list was_names=$lit_names
	lit_list=$was_list${was_list:+${1:+,}}$1 lit_names=$was_names${was_names:+${2:+/}}$2
	if [ -z "$lit_list" ]; then
		return
	elif [ -e "$device/update" ]; then
		put "${was_list:+$was_list=0} ${1:+$1=255}" "$device/update" || unsent=1
	else
		set_leds "$was_names" off
		set_leds "$2" on
	fi
	lit_list=$1 lit_names=$2
}

# The shell takes a signal during "wait", but not during a command in the foreground.
pause() {
	local status=0

	sleep "$1" 2>/dev/null &
	sleeper=$!
	wait $sleeper || status=$?
	sleeper=
	return $status
}

# Says what there is to see, and leaves time for it.
show() {
	note "  $1"
	if [ "$step" = enter ]; then
		read -r _ <&6
	elif [ "$step" != 0 ]; then
		# Some builds of busybox take only whole seconds.
		pause "$step" || pause 1
	fi
}

# Only a person can judge the light, so this judges the writes.
end_part() {
	light "" ""
	if [ -z "$unsent" ]; then
		pass "$name: $1 was sent"
	else
		fail "$name: $1 was sent" "a write failed" "the log has the error"
	fi
	unsent=
}

# walk_by output|row
walk_by() {
	local number list names

	plan_steps "$1"
	while IFS=$TAB read -r number list names; do
		light "$list" "$names"
		case $names in
		*/*) show "$1 $number: this should light $list" ;;
		*) show "$1 $number: this should light $list ($names)" ;;
		esac
	done <"$work/steps"
	end_part "the walk of the $1s"
}

# show_digits FILE VALUE WHAT: on the display $led.
show_digits() {
	put "$2" "$device/leds/$led/$1" || unsent=1
	show "$led: $3"
}

# Prints "PLACE SEGMENTS COLON" for each digit of $led_node: how many, and whether it has one.
list_digits() {
	local digit segments colon

	for digit in "$led_node"/*/reg; do
		digit=${digit%/reg}
		segments=$(segments_file "$digit") colon=0
		[ ! -e "$digit/st,colon" ] || colon=1
		echo "$(cells_of "$digit/reg") $(($(wc -c <"$segments") / 4)) $colon"
	done
}

walk_digits() {
	local text=8. digit=0 digits file what

	note "Each digit in turn from the left, and then each segment." \
		"A segment in the wrong place means a wrong entry in st,segments."
	get "$device/leds/$led/num_chars"
	digits=$value
	while [ $digit -lt "$digits" ]; do
		show_digits message "$text" \
			"digit $digit should show 8, with its point if it has one"
		text=" $text" digit=$((digit + 1))
	done

	list_digits | awk -v digits="$digits" -f "${0%/*}/segment-names.awk" \
		-f "${0%/*}/segments.awk" >"$work/steps"
	while IFS=$TAB read -r file what text; do
		show_digits "$file" "${text#=}" "$what"
	done <"$work/steps"

	text=$(awk -v n="$digits" 'BEGIN { for (i = 2; i < n + 2; i++) printf "%d", i % 10 }')
	show_digits message "$text" "it should read $text"
	end_part "the walk of the digits"
}

# show_picture CONDITION COLOR WHAT: lights the pixels for whose x and y the awk condition holds.
# The colour has a 0 or 1 for each of a pixel's bytes: blue, green, red and one that is unused.
show_picture() {
	local bytes="$2"

	# A pixel is a word in the CPU's byte order.
	! is_big_endian || bytes=$(echo "$2" | sed 's/\(.\)\(.\)\(.\)\(.\)/\4\3\2\1/')
	awk -v color="$bytes" -v width=$((stride / 4)) -v height="$height" 'BEGIN {
		for (y = 0; y < height; y++)
			for (x = 0; x < width; x++)
				printf "%s", ('"$1"') ? color : "0000"
	}' | tr 01 '\000\377' >"$work/frame"
	cat "$work/frame" >"/dev/$fb" || unsent=1
	show "$led: $3"
}

# show_pixels LEFT TOP ACROSS DOWN COLOR WHAT: a line to the right and one down from that pixel.
show_pixels() {
	local across="y == $2 && x >= $1 && x < $(($1 + $3))"
	local down="x == $1 && y >= $2 && y < $(($2 + $4))"

	show_picture "$across || $down" "$5" "$6"
}

# A diagonal crosses every line and column of a tile, so it breaks if any two are swapped.
show_diagonals() {
	local x="x % $tile_width" y="y % $tile_height" condition

	condition="int($x * $tile_height / $tile_width) == $y"
	condition="$condition || int($y * $tile_width / $tile_height) == $x"
	show_picture "$condition" "$white" \
		"each tile should show one straight line, from its top left to its bottom right"
}

# tile_size SIZE USUAL...: the tree does not say what the modules are. A wrong guess still shows
# each one that is turned or out of place.
tile_size() {
	local size

	for size in "$2" "$3" "$1"; do
		[ $(($1 % size)) != 0 ] || break
	done
	echo "$size"
}

walk_matrix() {
	local fb stride width height tile_width tile_height x y color white=1110
	local mark="its top edge, and half of its left edge"

	fb=$(framebuffer)
	if [ ! -c "/dev/$fb" ]; then
		skip "$name: the walk of the matrix was sent" "this needs its framebuffer"
		return
	fi
	get "/sys/class/graphics/$fb/stride"
	stride=$value width=$(cells_of "$led_node/width") height=$(cells_of "$led_node/height")
	tile_width=$(tile_size "$width" 8 5) tile_height=$(tile_size "$height" 8 7)
	identify_panel "$device/of_node"
	[ -z "$panel" ] || tile_width=$panel_width tile_height=$panel_height

	note "The matrix's corners, and then its tiles of $tile_width x $tile_height." \
		"A broken line means a wrong order in st,pixels, or swapped row wires." \
		"A mark that is rotated or misplaced means that its tile is."
	show_pixels 0 0 1 1 $white "the top left corner should be lit"
	show_pixels $((width - 1)) 0 1 1 $white "the top right corner should be lit"
	show_pixels 0 $((height - 1)) 1 1 $white "the bottom left corner should be lit"
	show_pixels $((width - 1)) $((height - 1)) 1 1 $white \
		"the bottom right corner should be lit"
	show_diagonals
	for y in $(seq 1 $((height / tile_height))); do
		for x in $(seq 1 $((width / tile_width))); do
			show_pixels $(((x - 1) * tile_width)) $(((y - 1) * tile_height)) \
				"$tile_width" $(((tile_height + 1) / 2)) $white \
				"tile $x across, $y down should show $mark"
		done
	done
	for color in $(cells_of "$led_node/st,pixel-colors"); do
		case $color in
		1) set -- red 0010 ;;
		2) set -- green 0100 ;;
		*) set -- blue 1000 ;;
		esac
		show_pixels 0 0 "$tile_width" 1 "$2" "the first tile's top edge should be $1"
	done
	end_part "the walk of the matrix"
}

# Each is left with its last picture, but off.
walk_displays() {
	local kind led_node led

	while IFS=$TAB read -r kind led_node led; do
		put 0 "$device/leds/$led/scroll_step_ms"
		put "" "$device/leds/$led/message"
		set_leds "$led" on
		if [ "$kind" = matrix ]; then walk_matrix; else walk_digits; fi
		set_leds "$led" off
	done <"$work/displays"
}

# Few LEDs are lit for it, since the supply is not known to carry them all.
sweep_dimmer() {
	local list names percent

	plan_steps output
	if IFS=$TAB read -r _ list names <"$work/steps"; then
		light "$list" "$names"
	elif IFS=$TAB read -r _ _ list <"$work/displays"; then
		set_leds "$list" on
	else
		skip "$name: the sweep of the dimmer was sent" "there is no LED to light"
		return
	fi

	note "The dimmer, on $list." \
		"If that gets brighter, OE is inverted: see the polarity in pwms."
	for percent in 100 50 20 5 0; do
		put $(((dimmer_max * percent + 99) / 100)) "$dimmer/brightness" || unsent=1
		case $percent in
		100) show "dimmer at 100 %: it should be at its brightest" ;;
		0) show "dimmer at 0 %: it should be completely dark" ;;
		*) show "dimmer at $percent %: it should be dimmer" ;;
		esac
	done
	end_part "the sweep of the dimmer"
}

# With the wrong data polarity, everything that should be dark is lit.
show_darkness() {
	local remedy="add st,outputs-inverted, if the chips are plain shift registers"

	[ ! -e "$device/of_node/st,outputs-inverted" ] || remedy="remove st,outputs-inverted"
	note "If all LEDs light now, the data polarity is wrong: $remedy." \
		"With leds-stp-overlay, --invert-data switches the polarity."
	show "all LEDs should be dark"
}

is_panel() {
	[ -e "$device/of_node/row-gpios" ] || [ -e "$device/of_node/st,row-outputs" ]
}

walk_chain() {
	local dimmer dimmer_max no_sweep

	park_leds
	if [ -n "$dimmer" ]; then
		get "$dimmer/max_brightness"
		dimmer_max=$value
		put "$dimmer_max" "$dimmer/brightness"
	fi
	[ "$step" != enter ] || note "Press Enter for each next step."
	show_darkness
	note "If nothing lights from here on, check OE's polarity, the LEDs' supply and any R-EXT."

	if [ -s "$work/cells" ]; then
		note "Each output in turn. Output 0 is OUT0 of the chip nearest the host." \
			"If it starts at the far end, the chain is reversed." \
			"If it is a step behind, LE is inverted."
		walk_by output

		fact rows
		if [ "${value:-0}" != 0 ]; then
			note "Each row in turn. If they are out of order, row lines are swapped." \
				"If all rows but that one light, the rows' polarity is inverted."
			walk_by row
		elif [ -z "$facts" ] && is_panel; then
			skip "$name: the walk of the rows was sent" "this needs debugfs"
		fi
	else
		skip "$name: the walk of the outputs was sent" "there is no LED to light"
	fi
	walk_displays

	if [ -n "$dimmer" ]; then
		sweep_dimmer
	else
		skip "$name: the sweep of the dimmer was sent" "$no_sweep"
	fi
}

# interrupted STATUS: a second signal must not cut the restoring short.
interrupted() {
	trap '' HUP PIPE TERM
	[ -z "$sleeper" ] || kill "$sleeper" 2>/dev/null
	light "" ""
	printf '%s' "$parking" >>"$undo"
	restore_at_exit
	exit "$1"
}

: >"$undo"
# Loops redirect standard input.
exec 6<&0
trap 'interrupted 129' HUP
trap 'interrupted 141' PIPE
trap 'interrupted 143' TERM

walk_chain
check_restore
