# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2016,SC2034
# What each patch does to the kernel tree in the current directory.

HOOKED_FILES=(MAINTAINERS drivers/leds/{Kconfig,Makefile} Documentation/leds/index.rst
	tools/testing/selftests/Makefile)
ABI=Documentation/ABI/testing/sysfs-class-led-driver-stp
TESTS=tools/testing/selftests/leds-stp
ENTRY="ST STP08 AND STP16 LED DRIVER"

# insert FILE CONDITION TEXT: before the first line that meets the awk condition.
insert() {
	TEXT=$3 LC_ALL=C awk "!done && ($2) { print ENVIRON[\"TEXT\"]; done = 1 } 1; END { exit !done }" \
		"$1" >"$1.new" || die "found no place for the driver in the kernel's $1"
	mv "$1.new" "$1"
}

# maintain PATH...: the entry's files stay sorted, as checkpatch wants.
maintain() {
	local path

	for path; do
		insert MAINTAINERS \
			"(ours = ours || \$0 == \"$ENTRY\") && (!NF || /^F:/ && \$2 > \"$path\")" \
			$'F:\t'"$path"
	done
}

# drop_compat DIRECTORY
drop_compat() {
	rm "$1/compat.h"
	find "$1" -name '*.[ch]' -exec sed -Ezi \
		's|\n\n#include "(\.\./)?compat.h"\n\n|\n\n|; s|#include "(\.\./)?compat.h"\n||' {} +
}

# spell_out MACRO WORD DIRECTORY: arguments on further lines stay aligned with their parenthesis.
spell_out() {
	MACRO=$1 WORD=$2 find "$3" -name '*.[ch]' -exec perl -0pi -e '
		sub align {
			my ($text, $column) = @_;
			my $indent = "\t" x ($column / 8) . " " x ($column % 8);
			return $text =~ s/\n\s+/\n$indent/gr;
		}
		s/^(\w[^(\n]*)\b$ENV{MACRO}\b([^(\n]*\()([^)]*)/
			"$1$ENV{WORD}$2" . align($3, length "$1$ENV{WORD}$2")/gem;
		s/\($ENV{MACRO}\)//g;
		s/\b$ENV{MACRO}\b/$ENV{WORD}/g' {} +
}

# prepare_stages DIRECTORY: the driver after each patch, for a kernel that needs no compat.h.
prepare_stages() {
	stages=$1/stages
	mkdir "$1/whole"
	copy_sources "$1/whole" "$DRIVER"
	drop_compat "$1/whole/$DRIVER"
	spell_out __bin_const const "$1/whole/$DRIVER"
	spell_out __bin_visible_const const "$1/whole/$DRIVER"
	spell_out __gpio_set_result int "$1/whole/$DRIVER"
	cut_stages "$1/whole" "$stages"
}

add_binding() {
	local bindings=("$BINDINGS"/{st\,stp08cp05,test\,consumer,test\,stp-model}.yaml) entry

	! grep -qx "$ENTRY" MAINTAINERS || die "that kernel has the driver already"
	copy_sources . "${bindings[@]}"
	printf -v entry '%s\nM:\t%s\nL:\t%s\nS:\tMaintained\n' "$ENTRY" "$(project_contact)" \
		linux-leds@vger.kernel.org
	insert MAINTAINERS "/^ST/ && \$0 > \"$ENTRY\"" "$entry"
	maintain "${bindings[@]}"
}

# sysfs_files DIRECTORY: those that the driver there defines.
sysfs_files() {
	find "$1" -name '*.c' -exec sed -nE 's/.* (DEVICE|BIN)_ATTR_..\((\w+).*/\2/p' {} + | sort
}

# Each sysfs file is documented by the patch that defines it.
update_abi() {
	local later

	[[ $(sysfs_files "$DRIVER") ]] || return 0
	[[ -e $ABI ]] || maintain $ABI
	mkdir -p "${ABI%/*}"
	later=$(comm -13 <(sysfs_files "$DRIVER") <(sysfs_files "$TOP/$DRIVER") | paste -sd '|')
	awk -v later="/(${later:-none})$" '/^What:/ { skip = $0 ~ later } !skip' "$TOP/$ABI" |
		sed '$ { /^$/d; }' >$ABI
}

# add_stage PATCH
add_stage() {
	rm -rf "$DRIVER"
	cp -r "$stages/$1" "$DRIVER"
	update_abi
}

add_core() {
	add_stage core
	insert drivers/leds/Kconfig '/^source /' "source \"$DRIVER/Kconfig\""$'\n'
	printf '\n# ST shift-register LED sinks\nobj-$(CONFIG_LEDS_STP)\t\t\t+= stp/\n' \
		>>drivers/leds/Makefile
	maintain "$DRIVER/"
}

add_docs() {
	local pages=Documentation/leds/stp

	copy_sources . $pages
	# These are about the driver outside a kernel tree.
	rm $pages/{installing,patches}.rst
	sed -i -E '/^ *(installing|patches)$/d' $pages/index.rst
	echo "   stp/index" >>Documentation/leds/index.rst
	maintain $pages/
}

add_model() {
	copy_sources . selftests/model
	mv selftests $TESTS

	drop_compat $TESTS/model
	sed -i '/^static .* model_gpio_set_quietly(/,/^$/d; s/\<MODEL_GPIO_SET\>/model_gpio_set/' \
		$TESTS/model/gpio.c
	# After the list of objects, there are only the tests for compat.h.
	sed -i '/model-lacks/,$d' $TESTS/model/Kbuild
	sed -i '$ { /^$/d; }' $TESTS/model/Kbuild
	maintain $TESTS/
}

add_selftests() {
	local folder

	copy_sources . selftests
	# What the tests' Makefile does not name runs on the host, and so do these two.
	for folder in selftests/*/; do
		grep -v '^#' selftests/Makefile | grep -w "$(basename "$folder")" >/dev/null ||
			rm -r "$folder"
	done
	rm -f selftests/bench/{run.sh,tables.awk}
	rm -r selftests/model
	mv selftests/* $TESTS
	# In the kernel's tree, only a script whose name ends in .sh may be executable.
	install -m 644 "$TOP/tools/leds-stp-check" $TESTS/tools
	install -D -m 644 -t $TESTS/check "$TOP"/tools/check/*
	basename -s .c $TESTS/tools/{*.c,leds-stp-check} |
		sed -e '1i # SPDX-License-Identifier: GPL-2.0' -e 's|^|/|' >$TESTS/.gitignore

	insert tools/testing/selftests/Makefile '/^TARGETS \+= l/ && $3 > "leds-stp"' \
		"TARGETS += leds-stp"
}
