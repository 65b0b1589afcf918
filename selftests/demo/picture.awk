# SPDX-License-Identifier: GPL-2.0
# Draws the README's picture:
#   make -s demo | awk -f selftests/demo/picture.awk >Documentation/demo.svg

function text(colour, line) {
	gsub(/&/, "\\&amp;", line)
	gsub(/</, "\\&lt;", line)
	gsub(/>/, "\\&gt;", line)
	body = body sprintf("<text x=\"16\" y=\"%d\" fill=\"%s\">%s</text>\n", y + 5, colour, line)
}

function leds(i, level, colour) {
	for (i = 1; i <= NF; i++) {
		level = levels[$i]
		colour = $i == "x" ? "none\" stroke=\"#f44" : i > 21 ? rgb[i - 21] : "#fc3"
		body = body sprintf("<circle cx=\"%d\" cy=\"%d\" r=\"6\" fill=\"%s\" opacity=\"%.2f\"/>",
			18 + i * 18 + int((i - 1) / 8) * 16, y, $i == "·" ? "#444" : colour,
			level ? 0.1 + level * 0.1125 : 1)
	}
	body = body "\n"
}

# stroke(LIT, X, Y, LENGTH ACROSS, LENGTH DOWN)
function stroke(lit, x, top, across, down) {
	body = body sprintf("<path d=\"M%d %dl%d %d\" stroke=\"%s\"/>", x, top, across, down,
		lit ? "#f44" : "#2c2c2c")
}

# One of the three lines of a drawing by "digits", which has four places a digit.
function digits(line, place, x) {
	body = body "<g stroke-width=\"4\" stroke-linecap=\"round\">"
	for (place = 5; place < length($0); place += 4) {
		x = 32 + (place - 5) * 9
		stroke(substr($0, place + 1, 1) == "_", x + 4, y, 12, 0)
		if (line > 0) {
			stroke(substr($0, place, 1) == "|", x, y - 15, 0, 11)
			stroke(substr($0, place + 2, 1) == "|", x + 20, y - 15, 0, 11)
		}
		if (line == 2)
			stroke(substr($0, place + 3, 1) == ".", x + 27, y, 0, 0)
	}
	body = body "</g>\n"
}

BEGIN {
	for (i = split("▁ ▂ ▃ ▄ ▅ ▆ ▇ █", bars, " "); i; i--)
		levels[bars[i]] = i
	split("#f44 #4d4 #58f", rgb, " ")
	y = 4
}

# Enough of the tour for one screen.
/^A (trigger|brightness)|^Run|^An RGB|^Levels|^Longer|^A sign/ { skip = 1 }
/^(A running|Dimming|Breaking|A matrix|Text)/ { skip = 0 }
skip || /^$/ { next }

{ y += 19 }
/^    / { digits(drawn++ % 3); next }
/^   / { leds(); next }
{ text(/^\$/ ? "#6cd" : "#eee", $0) }

END {
	printf "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"700\" height=\"%d\"", y + 20
	print " font-family=\"monospace\" font-size=\"13\">"
	print "<rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"#1c1c1c\"/>"
	print body "</svg>"
}
