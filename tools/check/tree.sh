# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Mistakes in a tree that the kernel takes without a word.

# The Raspberry Pi's firmware reads this much of a line of config.txt.
CONFIG_LINE_MAX=98

# Prints the input of tree.awk.
list_node() (
	cd "$TREE$node" || exit
	find . -type d | sed 's/^/d /'
	find . -type f | sed 's/^/f /'
	# shellcheck disable=SC2038 # The name of a node has no blanks or quotes.
	find . -name status | xargs grep -l disabled /dev/null | sed 's/^/x /'
)

# Returns whether the node is for a part that the driver knows.
check_tree() {
	local test="$node is understood" cause next

	list_node | sort | compatible=$(strings_of "$TREE$node/compatible") \
		awk -f "$PARTS/tree.awk" >"$work/findings" || die "awk failed on $PARTS/tree.awk"
	[ -s "$work/findings" ] || pass "$test"
	while IFS=$TAB read -r cause next; do
		fail "$test" "$cause" "$next"
	done <"$work/findings"
	! grep -q 'know the compatible' "$work/findings"
}

# These are no failures, as a board may have an inverter before OE.
note_polarity() {
	local flags inversions=0 problem=''

	for flags in "$TREE$node"/enable-gpio "$TREE$node"/enable-gpios; do
		flags=$(cells_of "$flags" | tail -n 1)
		[ $((${flags:-1} & 1)) = 1 ] ||
			problem="OE is active high: give enable-gpios GPIO_ACTIVE_LOW"
	done

	# The last cell is the flags, or else the period, which is never 1.
	flags=$(cells_of "$TREE$node/pwms" | tail -n 1)
	[ "$flags" != 1 ] || inversions=1
	[ ! -e "$TREE$node/st,pwm-active-low" ] || inversions=$((inversions + 1))
	case ${flags:+$inversions} in
	0) problem="The PWM is not inverted: give pwms PWM_POLARITY_INVERTED" ;;
	2) problem="The PWM is inverted twice: remove st,pwm-active-low" ;;
	esac

	[ -n "$problem" ] || return 0
	note "$problem, unless OE is behind an inverter." \
		"On a direct wire, the LEDs are dark when they should be at their brightest."
	record "warning: $problem"
}

check_config_txt() {
	local file line

	for file in /boot/firmware/config.txt /boot/config.txt; do
		[ -r $file ] || continue
		line=$(awk -v max=$CONFIG_LINE_MAX '{ sub(/[ \t\r]*(#.*)?$/, "") }
			/^ *dtoverlay/ { ours = /leds-stp/ }
			ours && /^ *dt/ && length($0) > max { print NR }' $file |
			head -n 1)
		[ -z "$line" ] || fail "the firmware reads all of config.txt" \
			"line $line of $file is cut off after $CONFIG_LINE_MAX characters" \
			"move its last parameters to a line 'dtparam=NAME=VALUE' just below it"
		return 0
	done
}
