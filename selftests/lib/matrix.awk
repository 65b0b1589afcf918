# SPDX-License-Identifier: GPL-2.0
# Sees a matrix as an eye would: awk -v width=N -v colours=LETTERS -f matrix.awk PLACES LIGHT
#
# PLACES has the LED numbers of the pixels, one to a line. LIGHT has lines of the model's "lit"
# or "history". Each becomes a picture as in matrix.sh, followed by any other light, as "+12".

BEGIN {
	split(". R G Y B M C W", mixes, " ")
	weight["R"] = 1
	weight["G"] = 2
	weight["B"] = 4
}

NR == FNR {
	place[count++] = $1
	next
}

NF == 2 {
	for (i = length($2); i; i--) {
		bits = index("123456789abcdef", substr($2, i, 1))
		for (cell = 4 * (length($2) - i); bits; bits = int(bits / 2)) {
			if (bits % 2)
				lit[cell] = 1
			cell++
		}
	}
}

NF == 1 {
	for (i = split($1, ranges, ","); i; i--) {
		last = split(ranges[i], ends, "-")
		for (cell = ends[1] + 0; cell <= ends[last] + 0; cell++)
			lit[cell] = 1
	}
}

{
	for (i = pixels = 0; i < count;) {
		mix = 0
		for (c = 1; c <= length(colours); c++) {
			if (place[i] in lit)
				mix += colours == "#" ? 1 : weight[substr(colours, c, 1)]
			delete lit[place[i++]]
		}
		printf "%s%s", colours == "#" && mix ? "#" : mixes[mix + 1], ++pixels % width ? "" : "/"
	}
	for (cell in lit)
		printf "+%d", cell
	print ""
	split("", lit)
}
