#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# write.sh [KERNEL SOURCE]: writes the series for that tree, which it only reads, to build/patches.
# shellcheck disable=SC2016 # awk's and make's own variables

# shellcheck source=../lib.sh
. "$(dirname "$0")/../lib.sh"

VENDORS=Documentation/devicetree/bindings/vendor-prefixes.yaml
HOOKS=(MAINTAINERS drivers/leds/{Kconfig,Makefile} Documentation/leds/index.rst "$VENDORS"
	tools/testing/selftests/Makefile)
ENTRY="ST STP08 AND STP16 LED DRIVER"

# insert FILE CONDITION TEXT: before the first line that meets the awk condition.
insert() {
	TEXT=$3 LC_ALL=C awk "!done && ($2) { print ENVIRON[\"TEXT\"]; done = 1 } 1; END { exit !done }" \
		"$1" >"$1.new" || die "found no place for the driver in the kernel's $1"
	mv "$1.new" "$1"
}

# commit MESSAGE PATH...: adds the paths to the driver's entry in MAINTAINERS, in sorted order.
commit() {
	local ours="(ours = ours || \$0 == \"$ENTRY\")" path

	for path in "${@:2}"; do
		insert MAINTAINERS "$ours && (!NF || /^F:/ && \$2 > \"$path\")" $'F:\t'"$path"
	done
	git add -f .
	git commit -q --cleanup=strip -F "$TOP/packaging/patches/messages/$1.txt"
}

# drop_compat DIRECTORY: replaces the macros of compat.h by what they are on the newest kernel.
drop_compat() {
	rm "$1/compat.h"
	find "$1" -name '*.[ch]' -exec sed -Ezi 's|(\n\n)#include "(\.\./)?compat.h"\n\n|\1|
		s|#include "(\.\./)?compat.h"\n||; s/__bin_(visible_)?const/const/g
		s/\(__gpio_set_result\)//g; s/__gpio_set_result/int/g; s/MODEL_GPIO_SET\>/model_gpio_set/
		s/static void __maybe_unused model_gpio_set_quietly[^}]*}\n\n//' {} +
}

# add_vendor PREFIX NAME: in sorted order, unless the kernel has it.
add_vendor() {
	grep -qF "\"^$1," $VENDORS ||
		insert $VENDORS '/^  "\^[a-z0-9-]+,\.\*":$/ && substr($1, 3) > "'"$1"'"' \
			"  \"^$1,.*\":"$'\n'"    description: $2"
}

add_binding() {
	local bindings=("$BINDINGS"/{st\,stp08cp05,test\,consumer,test\,stp-model}.yaml)

	copy_sources . "${bindings[@]}"
	add_vendor macroblock "Macroblock, Inc."
	add_vendor starchips "StarChips Technology Inc."
	insert MAINTAINERS "/^ST/ && \$0 > \"$ENTRY\"" "$ENTRY"$'\nM:\t'"$(project_contact)"$'
L:\tlinux-leds@vger.kernel.org\nS:\tMaintained\n'
	commit binding "${bindings[@]}"
}

add_driver() {
	local abi=Documentation/ABI/testing/sysfs-class-led-driver-stp

	copy_sources . drivers/leds/stp $abi
	drop_compat drivers/leds/stp
	sed -i '/<linux\/ctype.h>/a #include <linux/hex.h>' drivers/leds/stp/class/parse.c
	insert drivers/leds/Kconfig '/^source /' $'source "drivers/leds/stp/Kconfig"\n'
	printf '\n# Shift-register LED sinks\nobj-$(CONFIG_LEDS_STP)\t\t\t+= stp/\n' >>drivers/leds/Makefile
	commit driver drivers/leds/stp/ $abi
}

# Without the pages about the driver outside a kernel tree.
add_docs() {
	copy_sources . --exclude={installing,patches}.rst Documentation/leds/stp
	sed -i -E '/^ *(installing|patches)$/d
		s/:doc:`(installing|patches)`/``\1.rst`` of the out-of-tree driver/' Documentation/leds/stp/*.rst
	echo "   stp/index" >>Documentation/leds/index.rst
	commit docs Documentation/leds/stp/
}

# Without what needs the scripts on the host.
add_selftests() {
	local tests=tools/testing/selftests/leds-stp

	copy_sources . --exclude=selftests/{bench,boards,boots,demo,host,qemu} selftests
	mv selftests $tests
	drop_compat $tests/model
	sed -zi 's/\n# $(call model-lacks.*//' $tests/model/Kbuild
	# In the kernel's tree, only a script whose name ends in .sh may be executable.
	install -m 644 "$TOP/tools/leds-stp-check" $tests/tools
	install -D -m 644 -t $tests/check "$TOP"/tools/check/*
	basename -s .c $tests/tools/{*.c,leds-stp-check} |
		sed -e '1i # SPDX-License-Identifier: GPL-2.0' -e 's|^|/|' >$tests/.gitignore
	insert tools/testing/selftests/Makefile '/^TARGETS \+= l/ && $3 > "leds-stp"' \
		"$(printf 'TARGETS += %s\n' leds-stp{,/functional,/stress,/timing})"
	commit selftests $tests/
}

require git git
# shellcheck source=/dev/null
kernel=${1:-$(. "$TOP/selftests/qemu/common.sh" && need_kernel_source newest && echo "$CACHE/source/newest")}
for file in "${HOOKS[@]}"; do
	[[ -f $kernel/$file ]] || die "$kernel is not a kernel's whole source: it has no $file"
done
! grep -qx "$ENTRY" "$kernel/MAINTAINERS" || die "$kernel has the driver already"
lacking=$(MAKEFLAGS='' make -s --no-print-directory -C "$kernel" -f "$TOP/features.mk" srctree=. \
	--eval 'show: ; @echo $(stp-features:-DSTP_LACKS_%=%)' show)
[[ ! $lacking ]] || die "$kernel is too old for the series, which has no compat.h. It lacks: $lacking"

# The sender is the author, or else the project. No other git setting may change the series.
author="$(git -C "$TOP" config user.name || true) <$(git -C "$TOP" config user.email || true)>"
[[ $author != " <"* && $author != *"<>" ]] || author=$(project_contact)
# shellcheck disable=SC2046
unset $(git rev-parse --local-env-vars)
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
(cd "$kernel" && cp --parents --no-preserve=mode -t "$work" "${HOOKS[@]}")
cd "$work"
git init -q --template= -b series
git config user.name "${author% <*}"
git config user.email "${author##* }"
git add -f .
git commit -q -m base
add_binding
add_driver
add_docs
add_selftests

rm -rf "$TOP/build/patches"
git format-patch -4 --no-signature --zero-commit -o "$TOP/build/patches"
echo "They have no Signed-off-by, which is the sender's to give: git am --signoff"
