#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# write.sh [KERNEL SOURCE]: writes the series for that tree, which it only reads, to build/patches.

# shellcheck source=../lib.sh
. "$(dirname "$0")/../lib.sh"
# shellcheck source=stages.sh
. "$(dirname "$0")/stages.sh"
# shellcheck source=contents.sh
. "$(dirname "$0")/contents.sh"

OUTPUT=$TOP/build/patches

# The one that the tests use.
newest_source() (
	# shellcheck source=/dev/null
	. "$TOP/selftests/qemu/common.sh"
	need_kernel_source newest
	echo "$CACHE/source/newest"
)

check_kernel() {
	local file lacking

	for file in "${HOOKED_FILES[@]}"; do
		[[ -f $kernel/$file ]] || die "$kernel is not a kernel's whole source: it has no $file"
	done
	# shellcheck disable=SC2016 # make's own variable
	lacking=$(MAKEFLAGS='' make -s --no-print-directory -C "$kernel" -f "$TOP/features.mk" \
		srctree=. --eval 'show: ; @echo $(stp-features:-DSTP_LACKS_%=%)' show)
	[[ ! $lacking ]] ||
		die "$kernel is too old for the series, which has no compat.h. It lacks: $lacking"
}

# The sender is the author. No other setting of theirs may change the series.
set_up_git() {
	local name email contact

	if ! name=$(git -C "$TOP" config user.name) || ! email=$(git -C "$TOP" config user.email); then
		contact=$(project_contact)
		name=${contact% <*} email=${contact#*<} email=${email%>}
	fi
	# shellcheck disable=SC2046
	unset $(git rev-parse --local-env-vars)
	export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1
	git init -q --template= -b series
	git config user.name "$name"
	git config user.email "$email"
}

# add_patch NAME COMMAND...
add_patch() {
	"${@:2}"
	git add -f .
	git commit -q --cleanup=strip -F "$MESSAGES/$1.txt"
}

require git git
require perl perl
kernel=${1:-$(newest_source)}
check_kernel

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
prepare_stages "$work"
# A patch needs no more of the kernel than the files that it changes.
mkdir "$work/kernel"
(cd "$kernel" && cp --parents --no-preserve=mode -t "$work/kernel" "${HOOKED_FILES[@]}")
cd "$work/kernel"
set_up_git
git add -f .
git commit -q -m base
base=$(git rev-parse HEAD)

add_patch binding add_binding
add_patch core add_core
for patch in "${DRIVER_PATCHES[@]:1}"; do
	add_patch "$patch" add_stage "$patch"
done
add_patch docs add_docs
add_patch model add_model
add_patch selftests add_selftests

rm -rf "$OUTPUT"
git format-patch --no-signature --zero-commit -o "$OUTPUT" "$base"
echo "They have no Signed-off-by, which is the sender's to give: git am --signoff"
