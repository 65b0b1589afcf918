# SPDX-License-Identifier: GPL-2.0
# Reads digits as an eye would: awk -f text.awk WIRING LIGHT
#
# WIRING is a device tree with its digits from the left, each on lines of its own. LIGHT has lines
# of the model's "lit" or "history". Each becomes a line such as "12.34|Err +12": the displays, and
# then any light outside them. A point or a colon follows its digit, and a shape that is no
# character is "?". A point that is the whole colon reads as a colon.

# A character may have several looks, as displays differ on tails and serifs.
function looks(size, character, shapes, list, i) {
	for (i = split(shapes, list, " "); i; i--)
		font[size, list[i]] = character
}

#    aaa      aaaaaaa
#   f   b     f h i j b
#    ggg       ggg GGG
#   e   c     e k l m c
#    ddd      ddddddd
BEGIN {
	strokes[7] = "abcdefg"
	looks(7, 0, "abcdef");		looks(7, 1, "bc");		looks(7, 2, "abdeg")
	looks(7, 3, "abcdg");		looks(7, 4, "bcfg");		looks(7, 5, "acdfg")
	looks(7, 6, "acdefg");		looks(7, 7, "abc abcf");	looks(7, 8, "abcdefg")
	looks(7, 9, "abcdfg abcfg");	looks(7, "A", "abcefg");	looks(7, "b", "cdefg")
	looks(7, "C", "adef");		looks(7, "c", "deg");		looks(7, "d", "bcdeg")
	looks(7, "E", "adefg");		looks(7, "F", "aefg");		looks(7, "H", "bcefg")
	looks(7, "h", "cefg");		looks(7, "J", "bcd bcde");	looks(7, "L", "def")
	looks(7, "n", "ceg");		looks(7, "o", "cdeg");		looks(7, "P", "abefg")
	looks(7, "r", "eg");		looks(7, "t", "defg");		looks(7, "U", "bcdef")
	looks(7, "u", "cde");		looks(7, "y", "bcdfg");		looks(7, "-", "g")
	looks(7, "_", "d");		looks(7, "=", "dg ag");		looks(7, ",", "e c")
	looks(7, "°", "abfg")

	strokes[14] = "abcdefgGhijklm"
	looks(14, 0, "abcdefjk");	looks(14, 1, "bc bcj");		looks(14, 2, "abdegG")
	looks(14, 3, "abcdG abcdgG");	looks(14, 4, "bcfgG");		looks(14, 5, "adfgm")
	looks(14, 6, "acdefgG");	looks(14, 7, "abc ajk ajl");	looks(14, 8, "abcdefgG")
	looks(14, 9, "abcdfgG abcfgG");	looks(14, "A", "abcefgG");	looks(14, "B", "abcdGil")
	looks(14, "C", "adef");		looks(14, "D", "abcdil");	looks(14, "E", "adefg adefgG")
	looks(14, "F", "aefg aefgG");	looks(14, "G", "acdefG");	looks(14, "H", "bcefgG")
	looks(14, "I", "adil");		looks(14, "J", "bcd bcde");	looks(14, "K", "efgjm")
	looks(14, "L", "def");		looks(14, "M", "bcefhj");	looks(14, "N", "bcefhm")
	looks(14, "O", "abcdef");	looks(14, "P", "abefgG");	looks(14, "Q", "abcdefm")
	looks(14, "R", "abefgGm");	looks(14, "S", "acdfgG");	looks(14, "T", "ail")
	looks(14, "U", "bcdef");	looks(14, "V", "efjk");		looks(14, "W", "bcefkm")
	looks(14, "X", "hjkm");		looks(14, "Y", "hjl");		looks(14, "Z", "adjk")
	looks(14, "c", "deg degG");	looks(14, "o", "cdegG");	looks(14, "r", "eg egG")
	looks(14, "t", "defg");		looks(14, "u", "cde");		looks(14, "-", "gG")
	looks(14, "_", "d");		looks(14, "=", "dgG");		looks(14, "+", "gGil")
	looks(14, "/", "jk");		looks(14, ",", "k m");		looks(14, "°", "abfgG")

	# The halves of a and d are A and D on the right.
	strokes[16] = "aAbcdDefgGhijklm"

	font[7, ""] = font[14, ""] = " "
}

function light_list(list, ranges, ends, i, last, cell) {
	for (i = split(list, ranges, ","); i; i--) {
		last = split(ranges[i], ends, "-")
		for (cell = ends[1] + 0; cell <= ends[last] + 0; cell++)
			lit[cell] = 1
	}
}

function light_mask(mask, i, bits, cell) {
	for (i = length(mask); i; i--) {
		bits = index("123456789abcdef", substr(mask, i, 1))
		for (cell = 4 * (length(mask) - i); bits; cell++) {
			if (bits % 2)
				lit[cell] = 1
			bits = int(bits / 2)
		}
	}
}

# What is left afterwards belongs to no digit.
function take(cell) {
	if (!(cell in lit))
		return 0
	delete lit[cell]
	return 1
}

function read_marks(digit, size, dots, i) {
	for (i = 1; i <= colon_sizes[digit]; i++)
		dots += colons[digit, i] in lit
	if (dots && dots == colon_sizes[digit]) {
		for (i = 1; i <= dots; i++)
			take(colons[digit, i])
		return (take(wires[digit, size + 1]) ? "." : "") ":"
	}
	return take(wires[digit, size + 1]) ? "." : ""
}

function read_digit(digit, size, shape, i, font_size) {
	size = sizes[digit] < 14 ? 7 : sizes[digit] < 16 ? 14 : 16
	for (i = 1; i <= size; i++)
		if (take(wires[digit, i]))
			shape = shape substr(strokes[size], i, 1)
	# A half by itself is in no look.
	if (size == 16 && !(sub(/aA/, "a", shape) || shape !~ /a/) ||
	    size == 16 && !(sub(/dD/, "d", shape) || shape !~ /d/))
		shape = "half"
	font_size = size == 7 ? 7 : 14
	return ((font_size, shape) in font ? font[font_size, shape] : "?") read_marks(digit, size)
}

function take_rest(rest, cell, lowest) {
	for (;;) {
		lowest = -1
		for (cell in lit)
			if (lowest < 0 || cell + 0 < lowest)
				lowest = cell + 0
		if (!take(lowest))
			return rest
		rest = rest "+" lowest
	}
}

FILENAME == ARGV[1] {
	if (/display[-0-9]* [{]/ && digits)
		divider[digits] = "|"
	colon = $0
	if (sub(/.*segments = </, "") && sub(/>.*/, "")) {
		sizes[++digits] = NF
		for (i = 1; i <= NF; i++)
			wires[digits, i] = $i
	}
	if (sub(/.*st,colon = </, "", colon) && sub(/>.*/, "", colon))
		for (i = colon_sizes[digits] = split(colon, dots_of, " "); i; i--)
			colons[digits, i] = dots_of[i]
	next
}

{
	if (NF == 2)
		light_mask($2)
	else
		light_list($1)

	text = ""
	for (digit = 1; digit <= digits; digit++)
		text = text read_digit(digit) divider[digit]
	print text take_rest()
}
