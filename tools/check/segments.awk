# SPDX-License-Identifier: GPL-2.0
# The steps that light each segment by its name, on all digits at once, and then the colons.
#
# The input is "PLACE SEGMENTS COLON" for each digit. A step is the display's file, what should
# show, and "=" with what to write, parted by tabs.

BEGIN {
	OFS = "\t"
	# In the order of st,segments, where a point follows.
	names[7] = "a b c d e f g"
	names[14] = "a b c d e f g1 g2 h i j k l m"
	names[16] = "a1 a2 b c d1 d2 e f g1 g2 h i j k l m"
	count = split("a=top,a1=top left,a2=top right,b=upper right,c=lower right,d=bottom," \
		      "d1=bottom left,d2=bottom right,e=lower left,f=upper left,g=middle," \
		      "g1=middle left,g2=middle right,h=upper left diagonal,i=upper centre," \
		      "j=upper right diagonal,k=lower left diagonal,l=lower centre," \
		      "m=lower right diagonal,dp=the point", places, ",")
}

{
	split(names[$2 < 14 ? 7 : $2 - $2 % 2] " dp", list, " ")
	for (bit = 0; bit < $2; bit++) {
		mask[$1, list[bit + 1]] = weight = bit ? 2 * weight : 1
		used[list[bit + 1]] = 1
	}
	colon[$1] = $3
}

END {
	for (i = 1; i <= count; i++) {
		split(places[i], pair, "=")
		if (!(pair[1] in used))
			continue
		masks = ""
		for (digit = 0; digit < digits; digit++)
			masks = masks sprintf(digit ? " %x" : "%x", mask[digit, pair[1]])
		print "segments", "segment " pair[1] " (" pair[2] ") should be lit on each digit", "=" masks
	}
	for (digit = 0; digit < digits; digit++)
		text = text (colon[digit] ? " :" : " ")
	if (text ~ /:/)
		print "message", "only the colons should be lit", "=" text
}
