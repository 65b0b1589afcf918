# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034,SC2154
# Pictures for multiplexed panels, and what the model's cells make of them.
# A picture is a line of "CELL LEVEL" for each cell, where a level of -1 may be anything.

PICTURE=/tmp/picture
GRAY='max-brightness = <255>;'
# An SPI controller that takes an interrupt for each transfer, and 17 us for a frame of 64 bits.
SLOW_SPI='interrupt-delay-ns = <6200>;'

# wiring ROWS/BUS/OE: prints the settings for "board".
wiring() {
	local middle=${1#*/}

	case ${1%%/*} in
	gpios) echo row_active=low ;;
	decoder) echo row_decoder=yes ;;
	decoder-oe) echo row_decoder=oe ;;
	register) echo row_lines=behind row_active=low ;;
	*) echo "row_lines=${1%%/*}" ;;
	esac
	case ${middle%/*} in
	cs) echo le=cs ;;
	*) echo "bus=${middle%/*}" ;;
	esac
	echo "oe=${1##*/}"
}

# draw EXPRESSION: in awk, of row and column. Outputs that switch rows stay at 0.
draw() {
	awk -v rows="$rows" -v width="$OUTPUTS" -v columns="$COLUMN_COUNT" "BEGIN {
		for (row = 0; row < rows; row++)
			for (column = 0; column < width; column++)
				print row * width + column, (column < columns ? int($1) : 0) }" \
		>$PICTURE || fail "cannot draw $1"
}

# Each row has a column to itself, so it would show as a ghost on any other.
draw_pattern() {
	draw "(column < rows ? column == row % columns : (row + column) % 2) ? 255 : 0"
}

# Every level that there is room for, rising along the rows.
draw_ramp() {
	draw "(row * columns + column) * 255 / (rows * columns - 1) + 0.5"
}

# ignore CELL
ignore() {
	sed -i "s/^$1 .*/$1 -1/" $PICTURE
}

# The picture's lit cells, as the kernel prints a list.
picture_list() {
	awk '$2 > 0 && !on { printf "%s%d", comma, $1; first = $1; comma = "," }
		$2 <= 0 && on && $1 - 1 > first { printf "-%d", $1 - 1 }
		{ on = $2 > 0; last = $1 }
		END { if (on && last > first) printf "-%d", last; print "" }' $PICTURE
}

picture_mask() {
	awk '{ digit = digit / 2 + ($2 > 0 ? 8 : 0) }
		$1 % 4 == 3 { mask = sprintf("%x", digit) mask; digit = 0 }
		END { print mask }' $PICTURE
}

show_on_off() {
	put "$(picture_mask)" "$DEVICE/outputs"
}

show_levels() {
	# shellcheck disable=SC2046
	put_levels 0 $(awk '{ print ($2 < 0 ? 0 : $2) }' $PICTURE)
}

# watch_passes COUNT: leaves the model with the figures of so many whole passes.
watch_passes() {
	local tries=300

	put "$1" "$MODEL/watch"
	while usleep 35000 && get "$MODEL/watch" && [ "$value" != over ]; do
		[ $((tries -= 1)) -gt 0 ] || fail "the panel is not being multiplexed"
	done
}

# judge_passes COUNT: holds so many passes against the picture, and sets
#   ghost_ns            the light in cells that should be dark
#   dimmest, brightest  the shares of the time of the cells at 255, in millionths
#   spread              between those two, in ten thousandths of the brighter
#   error               the worst, in hundredths of a level, with the cells at 255 as the scale
#   real_levels         how many can be told apart, with off
#   backwards           how many levels have less light than a lower one
#   refresh_hz, slowest_hz the mean rate, and that of the longest wait of any cell
judge_passes() {
	local figures

	watch_passes "$1"
	figures=$(awk -v passes="$1" -f "$TESTS/lib/panel.awk" $PICTURE "$MODEL/times") ||
		fail "$figures"
	eval "$figures"
}

# judge_evenly [COUNT]: no ghost, and rows within 1 % of each other.
# Without preemption, starting the watch stalls the driver for up to 30 us. That is over 1 % of
# a row in 4 passes, hence the default.
judge_evenly() {
	usleep 30000
	judge_passes "${1:-12}"
	expect_between "the light in dark cells" "$ghost_ns" 0 0
	expect "$MODEL/overlap_ns" 0
	expect_between "the spread of the rows" "$spread" 0 100
}

# Since the model's reset, none of 8 rows has had a quarter more than its turn of 625 us.
expect_no_long_turn() {
	expect_count longest_turn_ns 100000 781250
}

toggle_for_ever() {
	while echo 0 && echo "$1"; do :; done
}

# start_load none|busy|writes|trigger: the floods toggle the first cell.
start_load() {
	case $1 in
	busy)
		in_background spin
		in_background spin
		;;
	writes)
		ignore 0
		get "$LED-0/max_brightness"
		in_background toggle_for_ever "$value" >"$LED-0/brightness"
		;;
	trigger)
		ignore 0
		put stp-model "$LED-0/trigger"
		put 50 "$MODELS/flood_us"
		;;
	esac
}

stop_load() {
	put 0 "$MODELS/flood_us"
	stop_background
}

describe_spidev() {
	[ "$bus" != spi ] || echo "dac@0 { compatible = \"rohm,dh2228fv\"; reg = <0>;
		spi-max-frequency = <$hz>; };"
}

# bare_panel [NAME=VALUE...]: a panel without the driver, for tools/multiplex.c.
bare_panel() {
	describe stand_in=describe_spidev "$@" >/tmp/nodes
	load_nodes /tmp/nodes peer
}

# start_multiplex fifo|normal
start_multiplex() {
	multiplex "$1" "$(basename "$PLATFORM"/devices/chain-0:gpio/gpiochip*)" "$bus" "$le" "$oe" \
		"$rows" "$OUTPUTS" "$ROW_LINES" "$row_lines" "$row_decoder" "$row_active" \
		<$PICTURE &
	multiplex_pid=$!
	trap 'stop_multiplex; stop_repeating' EXIT
	usleep 50000
}

stop_multiplex() {
	[ -z "$multiplex_pid" ] || { kill "$multiplex_pid" && wait "$multiplex_pid"; } 2>/dev/null
	multiplex_pid=
}

# shows_cells LIST: and no other cell has any light, for some passes.
shows_cells() {
	await_lit "$1"
	watch_passes 4
	expect "$MODEL/ever_lit" "$1"
	expect "$MODEL/overlap_ns" 0
	# Until every row has had a turn again, the picture could pass for a darker one.
	reset_model
	await_lit "$1"
}

shows_picture() {
	shows_cells "$(picture_list)"
}

stays_dark() {
	await "$MODEL/lit_now" ""
	await_lit ""
	reset_model
	usleep 30000
	expect "$MODEL/ever_lit" ""
}

# Two passes and a bit, at the slowest usual rate.
sleep_at_random() {
	random_state=${random_state:-$((SEED * 1000 + ${cases:-0}))}
	random 25000
	usleep "$value"
}

# expect_whole_passes COUNT MASK...: in the model's history, all rows of a pass show the same
# columns. These are one of the masks, and each mask has at least so many passes.
expect_whole_passes() {
	local count=$1 problem

	shift
	problem=$(awk -v count="$count" -v masks="$*" '
		BEGIN { for (i = split(masks, list, " "); i; i--) passes[list[i]] = 0 }
		!($2 in passes) { print "row " $3 " showed " $2; exit }
		NR > 1 && $3 > row && $2 "" != mask { print "a pass changed at row " $3; exit }
		$3 < row { passes[mask]++ }
		{ row = $3; mask = $2 "" }
		END {
			for (mask in passes)
				if (passes[mask] < count)
					print passes[mask] " passes showed " mask
		}' "$MODEL/history") || fail "cannot read the history"
	[ -z "$problem" ] || fail "$problem"
}
