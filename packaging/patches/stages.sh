# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# The patches that add to the driver's folder, and that folder as it is after each.

DRIVER=drivers/leds/stp
MESSAGES=$TOP/packaging/patches/messages
# After the core, each option of Kconfig is a patch. The last is the KUnit tests.
mapfile -t DRIVER_PATCHES < <(echo core && sed -n 's/^config LEDS_STP_\(.*\)/\L\1/p' "$TOP/$DRIVER/Kconfig")
MODULE_PATCHES=("${DRIVER_PATCHES[@]:0:${#DRIVER_PATCHES[@]}-1}")

# named_files: the sources and folders that the Makefile in this directory builds.
named_files() {
	sed 's/#.*//' Makefile | grep -oE '[^[:space:]]+(\.o\b|/$)' | sed 's/\.o$/.c/' | sort -u
}

# drop_option OPTION: from the driver in this directory, with the files that only it builds.
drop_option() {
	local before

	before=$(named_files)
	# An entry goes with the blank line before it, and Makefile lines with their comment.
	perl -0pi -e "s/\nconfig $1\n(\t.*\n|\n(?=\t))*//" Kconfig
	perl -0pi -e "s/^(#.*\n)*(.*\(CONFIG_$1\)(.*\\\\\n)*.*\n)+//gm; s/^ifn?(def|eq) .*\nendif\n//gm;
		s/\n\n+/\n\n/g; s/\n+\\z/\n/" Makefile
	comm -23 <(echo "$before") <(named_files) | xargs -r rm -r
}

# cut_stages TREE OUTPUT: writes OUTPUT/NAME for each patch, from the driver in that tree.
cut_stages() {
	local from=$1/$DRIVER later='' patch

	mkdir "$2"
	for patch in $(printf '%s\n' "${DRIVER_PATCHES[@]}" | tac); do
		cp -r "$from" "$2/$patch"
		[[ ! $later ]] || (cd "$2/$patch" && drop_option "LEDS_STP_${later^^}")
		from=$2/$patch later=$patch
	done
}
