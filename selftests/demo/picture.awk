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

BEGIN {
	for (i = split("▁ ▂ ▃ ▄ ▅ ▆ ▇ █", bars, " "); i; i--)
		levels[bars[i]] = i
	split("#f44 #4d4 #58f", rgb, " ")
	y = 4
}

# Enough of the tour for one screen.
/^A (trigger|brightness)|^Run|^An RGB|^Levels/ { skip = 1 }
/^(A running|Dimming|Breaking|A matrix)/ { skip = 0 }
skip || /^$/ { next }

{ y += 19 }
/^   / { leds(); next }
{ text(/^\$/ ? "#6cd" : "#eee", $0) }

END {
	printf "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"700\" height=\"%d\"", y + 20
	print " font-family=\"monospace\" font-size=\"13\">"
	print "<rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"#1c1c1c\"/>"
	print body "</svg>"
}
