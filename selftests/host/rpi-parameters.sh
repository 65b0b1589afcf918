# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Applies dtoverlay= parameters to a compiled overlay, in place of the Raspberry Pi's firmware.
# It knows only the forms that dts/ uses, and refuses the rest.

# targets OVERLAY PARAMETER: a line "PHANDLE DECLARATION" for each.
targets() {
	fdtget -t bu "$1" /__overrides__ "$2" | awk '{
		for (i = 1; i <= NF; i++) {
			printf "%d ", $(i + 2) * 256 + $(i + 3)
			for (i += 4; $i; i++)
				printf "%c", $i
			print ""
		}
	}'
}

# node_with OVERLAY PHANDLE
node_with() {
	local label node

	for label in $(fdtget -p "$1" /__symbols__); do
		node=$(fdtget "$1" /__symbols__ "$label")
		[[ $(fdtget "$1" "$node" phandle) != "$2" ]] || echo "$node"
	done
}

# set_parameter OVERLAY NAME VALUE. The firmware would also create a missing property or cell,
# which here is a mistake.
set_parameter() {
	local list phandle target new node property cells index wake=''

	list=$(targets "$1" "$2") || fail "there is no parameter $2"
	while read -r phandle target; do
		if ((!phandle)); then
			[[ $target == +* ]] || fail "$2: unknown operation $target"
			wake=${target#+}
			continue
		fi

		new=$3
		if [[ $target == *'{'* ]]; then
			[[ $target =~ [{,]$3=(\'[^\']*\'|[^,}]*) ]] || fail "$2 does not take $3"
			new=${BASH_REMATCH[1]//\'/} target=${target%%\{*}
		fi

		# The firmware ends the name at the first of these, and has no escape.
		property=${target%%[.;:#?\![{=]*}
		node=$(node_with "$1" "$phandle")
		fdtget "$1" "$node" "$property" >/dev/null || fail "$2: no property '$property'"
		if [[ $target == "$property" ]]; then
			fdtput -t s "$1" "$node" "$property" "$new"
			continue
		fi
		[[ ${target#"$property"} =~ ^:([0-9]+)$ ]] || fail "$2: unknown form $target"
		read -ra cells < <(fdtget -t u "$1" "$node" "$property")
		index=$((BASH_REMATCH[1] / 4))
		((BASH_REMATCH[1] % 4 == 0 && index < ${#cells[@]})) || fail "$2: no cell $target"
		cells[index]=$new
		fdtput -t u "$1" "$node" "$property" "${cells[@]}"
	done <<<"$list"

	# The two names are of one length, so the blob stays whole.
	if [[ $wake ]]; then
		fdtget -l "$1" "/fragment@$wake" | grep -qx __dormant__
		LC_ALL=C sed -i 's/__dormant__/__overlay__/g' "$1"
	fi
}

# build_overlay NAME [PARAMETER=VALUE...]: dts/leds-stp-NAME.dtso, into $WORK/overlay.dtbo.
build_overlay() {
	local setting

	silently make -s -C "$WORK" -f "$TOP/dts/Makefile" VPATH="$TOP/dts" -B "leds-stp-$1.dtbo"
	mv "$WORK/leds-stp-$1.dtbo" "$WORK/overlay.dtbo"
	for setting in "${@:2}"; do
		set_parameter "$WORK/overlay.dtbo" "${setting%=*}" "${setting#*=}"
	done
}
