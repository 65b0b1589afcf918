#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2154
# Lists as people type them, with a blank after each comma.

# shellcheck source=../lib/lib.sh
. "$(dirname "$0")/../lib/lib.sh"

# takes FILE TEXT LIT
takes() {
	put 0 "$DEVICE/outputs"
	put "$2" "$DEVICE/$1"
	expect "$MODEL/lit" "$3"
}

in_outputs() {
	board chips=5
	takes outputs "1, 2" 1,32
	takes outputs "0x1,  0x0, 0x4" 2,64
	refuses "Invalid argument" "$DEVICE/outputs" '1, \n'
	refuses "Invalid argument" "$DEVICE/outputs" '1, ,2'
	expect "$MODEL/lit" 2,64
}

in_update() {
	board
	takes update "1, 3-4, 9=1" 1,3-4,9
	takes update "0-5=1 1, 3=0" 0,2,4-5
	refuses "Invalid argument" "$DEVICE/update" '1, =1'
	expect "$MODEL/lit" 0,2,4-5
}

begin
check "outputs takes blanks after a comma" in_outputs
check "update takes blanks after a comma" in_update
finish
