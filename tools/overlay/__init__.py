# SPDX-License-Identifier: GPL-2.0
"""From the options of leds-stp-overlay to an overlay. A module uses only those below it:

command                 the options, and the order of the steps
install                 a Raspberry Pi's boot partition
source                  the overlay's text, and the table of pins
leds, digits, matrix    what the outputs are for
wiring                  which signal is on which pin
boards                  each board's pins, and the nodes around the chain's
design                  what all of these work on
"""
