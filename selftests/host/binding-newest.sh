#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The binding passes the newest dt-schema, beside all bindings of the newest kernel. A property
# has one type in all of them, and that decides how every tree is read.

# shellcheck source=lib.sh
. "$(dirname "$0")/lib.sh"

TOOLS=$CACHE/packages/dt-schema-newest
OURS=("$BINDING" "${BINDING%/*}/test,"{stp-model,consumer}.yaml)

# It needs a newer Python and libc than the host may have, so those are unpacked with it.
fetch_tools() {
	local state=$CACHE/apt/dt-schema deb

	rm -rf "$state" "$TOOLS.part"
	open_archive "$state" "$(dpkg --print-architecture)" testing
	mkdir -p "$state/archives/partial"
	private_apt "$state" apt-get install -y --download-only --no-install-recommends \
		-o Debug::NoLocking=1 dt-schema
	for deb in "$state"/archives/*.deb; do
		dpkg-deb -x "$deb" "$TOOLS.part"
	done
	mv "$TOOLS.part" "$TOOLS"
	rm -rf "$state"
}

# newest TOOL ARGUMENT...
newest() {
	local loaders=("$TOOLS"/usr/lib/*-linux-gnu/ld-linux*.so.*)

	PYTHONHOME=$TOOLS/usr "${loaders[0]}" --library-path "${loaders[0]%/*}" \
		"$TOOLS/usr/bin/python3" "$TOOLS/usr/bin/$1" "${@:2}"
}

# Prints what joining the bindings complains of. The kernel's own have complaints too.
join_bindings() {
	newest dt-mk-schema -j -o "$WORK/schema.json" "$WORK/bindings" 2>&1 | sort -u
}

adds_no_complaint() {
	cp -r "$KERNEL_SOURCE/Documentation/devicetree/bindings" "$WORK"
	cp "${OURS[@]}" "$WORK/bindings/leds"
	join_bindings >"$WORK/complaints"
	grep -q stp08cp05 "$WORK/schema.json" || fail "the binding was left out: $(<"$WORK/complaints")"
	! grep -E 'stp08cp05|test,(stp|consumer)' "$WORK/complaints" || fail "those are ours"
	sed -nE 's/^ +"?([a-z#][a-z0-9,#-]*)"?:.*/\1/p' "${OURS[@]}" | sed 's/.*/^&:/' >"$WORK/names"
	! grep -f "$WORK/names" "$WORK/complaints" || fail "those are properties of ours"
}

examples() {
	newest dt-extract-example "$BINDING" >"$WORK/examples.dts"
	compile_dts "$WORK/examples.dts" -q -o "$WORK/examples.dtb"
	silently newest dt-validate -s "$WORK/schema.json" -l ,stp "$WORK/examples.dtb"
}

# verdict PROPERTIES: prints what the schema has against a chain with those.
verdict() {
	dtc -q -O dtb -o "$WORK/tree.dtb" <<-END
		/dts-v1/; / { #address-cells = <1>; #size-cells = <0>;
		led-controller@0 { compatible = "st,stp16cp05"; reg = <0>; $1 }; };
	END
	newest dt-validate -s "$WORK/schema.json" -l ,stp "$WORK/tree.dtb" 2>&1
}

released_forms() {
	silently verdict 'gpio-controller; #gpio-cells = <2>; lines-initial-states = <6>;
		display { #address-cells = <1>; #size-cells = <0>;
			digit@0 { reg = <0>; segments = <8 9 10 11 12 13 14>; }; };'
}

objects() {
	verdict 'matrix { width = <0>; height = <1>; };' | grep width
}

select_kernel newest-arm64-plain
need cpp device-tree-compiler
need_kernel_source newest
lock dt-schema-newest
[[ -d $TOOLS ]] || with_progress "Fetching the newest dt-schema" "$CACHE/log/dt-schema" fetch_tools

begin
echo "# dt-schema $(newest dt-doc-validate --version)"
check "beside all of the kernel's bindings, ours add no complaint" adds_no_complaint
check "the bindings follow the meta-schema" silently newest dt-doc-validate -u "$WORK/bindings" \
	"$WORK/bindings/leds/${BINDING##*/}" "$WORK"/bindings/leds/test,{stp-model,consumer}.yaml
check "the examples are valid" examples
check "the released forms of segments and lines-initial-states are valid" released_forms
check "a matrix without width is not" objects
finish
