#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The manual's recipes and trees run as printed, and it leaves out no message and no file.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

MANUAL=$TOP/Documentation/leds/stp

driver_source() {
	find "$TOP/drivers/leds/stp" -name tests -prune -o -name '*.[ch]' -exec cat {} +
}

# The longest stretch of plain words in each message.
message_words() {
	driver_source | tr '\n' ' ' |
		grep -oE '(dev_(err|warn|info)[a-z_]*\(|stp_dt_error\(|problem =)[^";]*"([^"\\]|\\.)*"' |
		sed -E 's/^[^"]*"//; s/(\\n)?"$//; s/\\"/"/g; s/%(pfw: |pe|l*[usdx])/\t/g' |
		awk -F '\t' '{ best = ""; for (i = 1; i <= NF; i++) if (length($i) > length(best)) best = $i
			print best }'
}

messages_are_explained() {
	local words count=0

	while IFS= read -r words; do
		grep -qF -- "$words" "$MANUAL/troubleshooting.rst" || fail "'$words' is not explained"
		count=$((count + 1))
	done < <(message_words)
	((count > 40)) || fail "only $count messages were found"
}

files_are_described() {
	local files file

	files=$(driver_source | sed -nE 's/.*(DEVICE|BIN)_ATTR_[RWO]+\(([a-z0-9_]+).*/\2/p')
	[[ $files ]]
	for file in $files; do
		grep -q "^What:.*/$file$" "$TOP"/Documentation/ABI/testing/* || fail "$file is not described"
	done
}

# The Raspberry Pi's firmware would cut a longer one off.
config_lines_fit() {
	grep -Eoh 'dt(overlay|param)=[^ `]*' "$TOP/README.md" "$MANUAL"/*.rst >"$WORK/lines"
	! grep -E '.{99}' "$WORK/lines" || fail "these have more than 98 characters"
}

# extract LANGUAGE: the code blocks of using.rst, as /manual/LANGUAGE-1 and so on.
extract() {
	awk -v start=".. code-block:: $1" -v prefix="$WORK/root/manual/$1-" '
		/^[^ ]/ { file = "" }
		$0 == start { file = prefix (++count); next }
		file { print substr($0, 4) > file }' "$MANUAL/using.rst"
}

# guest_case TEXT [BOOT OPTION...] KERNEL: the cases of boots/manual.sh with that in their description.
guest_case() {
	in_guest --exact --files "$WORK/root" "${@:2}" "ONLY='$1' boots/manual.sh"
	grep -q '^ok 1 ' "$WORK/console"
}

"$RIG/build-guest.sh" "$STOCK_KERNEL"
select_kernel "$BASE_KERNEL"
"$RIG/build-guest.sh" "$KERNEL"

mkdir -p "$WORK"/root/{manual,bin}
# The stock kernel's guest has no tests of its own.
cp -a "$GUEST/root/kselftest" "$WORK/root"
cp "$GUEST/root/bin/dtc" "$WORK/root/bin"
extract sh
extract dts
cat "$TOP/selftests/demo/board.dts" "$WORK/root/manual/dts-1" >"$WORK/backlight.dts"

begin
check "troubleshooting explains every message" messages_are_explained
check "the ABI page describes every file" files_are_described
check "each line for config.txt fits" config_lines_fit
check "the recipes run as printed on Debian's kernel" \
	guest_case recipe --board "$TOP/selftests/demo/board.dts" "$STOCK_KERNEL"
check "the backlight recipe runs as printed on Debian's kernel" \
	guest_case backlight --board "$WORK/backlight.dts" "$STOCK_KERNEL"
# Debian's kernel has no gpio-74x164.
check "the move from gpio-74x164 keeps name and pin" guest_case move "$BASE_KERNEL"
finish
