#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The series from "make patches" applies to the newest source, and passes its checkpatch.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

SOURCE=$CACHE/source/newest SERIES=$WORK/copy/build/patches
VENDORS=Documentation/devicetree/bindings/vendor-prefixes.yaml
export GIT_CONFIG_GLOBAL=$WORK/gitconfig GIT_CONFIG_NOSYSTEM=1

# refuses MESSAGE SOURCE
refuses() {
	! make -s -C "$WORK/copy" patches KSRC="$2" >"$WORK/output" 2>&1 || fail "it took $2"
	grep "$1" "$WORK/output" || fail "it said: $(<"$WORK/output")"
}

# written_by CONTACT [GIT-CONFIG]
written_by() {
	printf '%b' "${2:-}" >"$GIT_CONFIG_GLOBAL"
	make -s -C "$WORK/copy" patches
	[[ $(cat "$SERIES"/* | grep -cxF "From: $1") == 4 ]] || fail "not four patches from $1"
	! grep '^Signed-off-by:' "$SERIES"/* || fail "that is the sender's to add"
}

# The tree has only the files that the series changes, and those that checkpatch reads.
applies() {
	make -s -C "$WORK/copy" patches
	git init -q "$WORK/tree"
	# shellcheck disable=SC2046
	(cd "$SOURCE" && cp -r --parents -t "$WORK/tree" LICENSES scripts \
		"$VENDORS" \
		$(sed -n 's|^--- a/||p' "$SERIES"/* | sort -u))
	cd "$WORK/tree"
	git add -f .
	git -c user.name=test -c user.email=test@test.invalid commit -q -m base
	git -c user.name=test -c user.email=test@test.invalid am --whitespace=error "$SERIES"/*
	! grep -rE 'compat\.h|_LACKS_' {drivers/leds/,tools/testing/selftests/leds-}stp || fail "left over"
	! grep -rE '(installing|patches)(`|>|$)' Documentation/leds/stp || fail "a dead link"
	sed -n '/^ST STP08 AND STP16/,/^$/ s/^F:\t/^/p' MAINTAINERS >"$WORK/covered"
	! git diff --name-only --diff-filter=A HEAD~4 | grep -vf "$WORK/covered" || fail "not in MAINTAINERS"
	sed -En 's/^ +- ([a-z]+),[a-z0-9]+$/\1/p' "$BINDING" | while read -r vendor; do
		grep -qF "\"^$vendor," "$VENDORS" || fail "$vendor is no vendor prefix"
	done
	refuses "has the driver already" "$WORK/tree"
	# Its check of licences runs the first python3 it finds, and needs Debian's modules.
	PATH=/usr/bin:$PATH silently scripts/checkpatch.pl --no-tree --root=. --strict --no-signoff \
		--terse --no-summary --showfile --quiet --ignore FILE_PATH_CHANGES "$SERIES"/*
}

need git rsync python3-git python3-ply
need_kernel_source newest
need_kernel_source "$BASE_VERSION"
rsync -rlp --exclude-from="$TOP/.gitignore" --exclude=.git "$TOP/" "$WORK/copy"

begin
check "make patches refuses a folder that is no kernel" refuses "not a kernel's whole source" "$WORK"
check "make patches refuses an old kernel" refuses "too old" "$CACHE/source/$BASE_VERSION"
check "the author is the sender" written_by "test <test@test.invalid>" \
	'[user]\nname = test\nemail = test@test.invalid\n[format]\nsignOff = true\n'
check "or else the project" written_by "$(sed -n '/^maintainers:/ { n; s/^ *- //p; }' "$BINDING")"
check "the series applies, and passes checkpatch --strict" applies
finish
