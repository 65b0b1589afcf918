#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# merge.sh TREE OVERLAY RESULT [LABEL=PATH...]: fdtoverlay, also for a tree without labels.
#
# A label that the overlay uses comes from the arguments, or else from the tree,
# or else from the file "labels" beside this script.

set -eu

die() {
	echo "merge.sh: $*" >&2
	exit 1
}

# path_of LABEL [LABEL=PATH...]
path_of() {
	wanted=$1
	shift
	for pair; do
		[ "${pair%%=*}" != "$wanted" ] || { echo "${pair#*=}" && return; }
	done
	fdtget "$work" /__symbols__ "$wanted" 2>/dev/null ||
		awk -v board=" $(fdtget "$work" / compatible) " -v label="$wanted" \
			'$2 == label && index(board, " " $1 " ") { print $3 }' "$(dirname "$0")/labels"
}

# An overlay refers to a node by its phandle, which only nodes that are in use have.
give_phandle() {
	! fdtget "$work" "$1" phandle >/dev/null 2>&1 || return 0
	highest=$(dtc -q -I dtb -O dts "$work" | sed -n 's/^\t*phandle = <\(.*\)>;/\1/p' |
		xargs printf '%d\n' 0 | sort -n | tail -n 1)
	fdtput -t u "$work" "$1" phandle $((highest + 1))
}

[ $# -ge 3 ] || die "usage: merge.sh TREE OVERLAY RESULT [LABEL=PATH...]"
tree=$1 overlay=$2 result=$3
shift 3

work=$(mktemp)
trap 'rm -f "$work"' EXIT
cat "$tree" >"$work"

for label in $(fdtget -p "$overlay" /__fixups__ 2>/dev/null); do
	path=$(path_of "$label" "$@")
	[ -n "$path" ] || die "$tree has no label $label; name its node with $label=PATH"
	fdtget -p "$work" "$path" >/dev/null 2>&1 ||
		die "$tree has no node $path; name the right one with $label=PATH"
	give_phandle "$path"
	fdtput -p -t s "$work" /__symbols__ "$label" "$path"
done
fdtoverlay -i "$work" -o "$result" "$overlay"
