# SPDX-License-Identifier: GPL-2.0
"""The options of leds-stp-overlay, and the order of its steps."""

from __future__ import annotations

import re
import shlex
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable
from pathlib import Path

from .boards import BOARDS, Board, Other, running_board
from .design import MAX_CELLS, MAX_ROWS, PARTS, Cells, Design, Led, Refusal, choose, numbers
from .digits import claim_displays, digit_counts
from .install import install, save
from .leds import claim_lines, named_leds, set_first_states
from .matrix import Tiling, claim_matrix
from .source import overlay_source, pin_table
from .wiring import wire

NAME = "leds-stp-overlay"
EXAMPLES = f"""examples:
  {NAME} --part stp16cps05 --chips 2 --dimmer --led 0=green:power --led 8,9,10=rgb:status
  {NAME} --part stp16cp05 --rows 23,24,25,26,5,6 --digits 6 --colon 2,4
  {NAME} --part stp16cp05 --chips 2 --decoder 23,24,25 --matrix 32x8 --tile 8x8 --rotate 90

A PIN is a GPIO's number on a Pi (23), a header's pin on a BeagleBone (P9.23), and elsewhere a
controller's label and its line (gpio2:27). A list may have ranges: 0,4-6 or 6-1."""
# Options that mean nothing without one of some others.
NEEDS = {
    ("digits",): ("segments", "digit_order", "upside_down", "colon"),
    ("matrix",): ("tile", "rotate", "mirror", "serpentine", "tile_order", "colors"),
    ("colors",): ("color_blocks",),
    ("digits", "matrix"): ("message", "first_output"),
    ("install",): ("boot", "name"),
}


def between(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not re.fullmatch("[0-9]{1,9}", text) or not low <= int(text) <= high:
            raise ArgumentTypeError(f"'{text}' is not a number from {low} to {high}")
        return int(text)
    return read


def pin_or_word(text: str) -> str:
    """A label's case matters, and that of these words does not."""
    return text.lower() if text.lower() in ("cs", "plain-cs", "none", "miso") else text


def add_wiring_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the chain").add_argument
    add("--part", required=True, help=", ".join(PARTS))
    add("--chips", type=between(1, 256), default=1, metavar="N", help="how many (1)")
    add("--bus", choices=("spi", "gpio"), type=str.lower, help="what clocks the chips (spi)")
    add("--speed", type=between(1000, 30000000), metavar="HZ", help="of SPI (4000000)")
    add("--clk", metavar="PIN", help="this and --sdi put the chain on GPIOs")
    add("--sdi", metavar="PIN")
    add("--le", type=pin_or_word, metavar="PIN",
        help="or the chip select: cs is pulsed, plain-cs rests high")
    add("--oe", type=pin_or_word, metavar="PIN", help="or none, if it is tied low")
    add("--sdo", type=pin_or_word, metavar="PIN",
        help="or miso; lets the driver measure the chain's length")
    add("--detect", action="store_true", help="wire SDO back, to find open and shorted LEDs")
    add("--dimmer", nargs="?", const="auto", choices=("auto", "pwm", "software"),
        help="one more LED that dims all others; auto is a PWM on OE, but not with rows or lines")
    add("--max-brightness", type=between(1, 255), metavar="N", help="255 gives each LED levels (1)")
    add("--rext", type=between(1, 1000000), metavar="OHMS", help="the resistor on R-EXT")

    add = parser.add_argument_group("the board").add_argument
    add("--board", help="pi (1 to 4, Zero), pi5, boneblack or other (this one, or else pi)")
    add("--spi", metavar="LABEL[:CS]", help="another board's SPI controller")
    add("--pwm", metavar="LABEL:CHANNEL", help="another board's PWM on OE")
    add("--pwm-cannot-invert", action="store_true", help="for a PWM that has only one polarity")

    group = parser.add_argument_group(
        "multiplexed rows", "A line is a PIN, an output of the chain (out8), or an output of a "
        "register\nsuch as a 74HC595 in the chain (q0).")
    add = group.add_mutually_exclusive_group().add_argument
    add("--rows", metavar="LINES", help="one for each row")
    add("--decoder", metavar="LINES", help="the address of a row, lowest bit first")
    add = group.add_argument
    add("--row-count", type=between(2, MAX_ROWS), metavar="N",
        help="how many rows the decoder has (as the digits or tiles need)")
    add("--row-active", choices=("low", "high"),
        help="the level of an active line (low for --rows, high for --decoder)")
    add("--register", choices=("before", "behind"), help="its place by the chips (behind)")
    add("--blanking", type=between(0, 100000), metavar="NS", help="the dark after a row (5000)")


def add_use_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "LEDs and lines", "These may be repeated. With rows, a number is the row times the "
        "chain's outputs,\nplus the output.").add_argument
    for option, metavar, text in (
            ("--led", "NUMBERS[=NAME]", "0=green:power, 8,9,10=rgb:status, 4,5=red+green:lan, "
             "or a label: 3=alarm"),
            ("--line", "NUMBERS[=NAME]", "outputs that are GPIO lines"),
            ("--unused", "NUMBERS", "outputs that have no LED"),
            ("--on", "NUMBERS", "LEDs and lines that are on from the start"),
            ("--trigger", "NUMBERS=NAME", "such as 0=heartbeat")):
        add(option, action="append", default=[], metavar=metavar, help=text)

    add = parser.add_argument_group("digits, which count from 1").add_argument
    add("--digits", metavar="N", help="how many; 4,2 makes two displays")
    add("--segments", metavar="LIST",
        help="7, 14 or 16, or what is on each output in turn, with - for nothing "
        "(7: a,b,c,d,e,f,g,dp)")
    add("--digit-order", metavar="LIST", help="from the left, each digit's place in the wiring")
    add("--upside-down", action="store_true", help="the display is turned by 180 degrees")
    add("--colon", action="append", default=[], metavar="LIST",
        help="the digits that one follows: 2 takes the next free output, or 2=dp, or 2=24+25")

    add = parser.add_argument_group("a matrix, as seen from the front").add_argument
    add("--matrix", metavar="WxH")
    add("--tile", metavar="WxH", help="the size of its modules (one for all)")
    add("--rotate", metavar="DEGREES", help="each tile is turned clockwise; or a list, one a tile")
    add("--mirror", action="store_true", help="a tile's outputs run the other way along its rows")
    add("--serpentine", action="store_true", help="every second line of tiles runs backwards")
    add("--tile-order", metavar="LIST", help="from the top left, each tile's place in the chain")
    add("--colors", type=str.lower, metavar="LIST",
        help="each pixel's, in the order of its outputs: red,green")
    add("--color-blocks", action="store_true", help="a tile's line has one colour after another")

    add = parser.add_argument_group("digits or a matrix").add_argument
    add("--first-output", type=between(0, MAX_CELLS - 1), metavar="N", help="where they begin (0)")
    add("--message", metavar="TEXT", help="what they show from the start")


def parse(arguments: list[str]) -> Namespace:
    parser = ArgumentParser(
        NAME, "%(prog)s --part PART [OPTION...]", epilog=EXAMPLES, allow_abbrev=False,
        description="Prints the device-tree overlay for a chain of leds-stp, with a table of which "
        "pin goes where.\nDefaults are in brackets.", formatter_class=RawDescriptionHelpFormatter)
    add_wiring_options(parser)
    add_use_options(parser)
    group = parser.add_argument_group("the result")
    group.add_argument("-o", "--output", type=Path, metavar="FILE",
                       help="write the source there, and print only the table")
    add = group.add_mutually_exclusive_group().add_argument
    add("--model", action="store_true", help='write a board for "make shell BOARD=FILE"')
    add("--install", action="store_true", help="on a Pi: compile it, and add it to config.txt")
    group.add_argument("--boot", type=Path, metavar="FOLDER", help="where config.txt is")
    group.add_argument("--name", help="of the installed overlay (leds-stp)")
    return parser.parse_args(arguments)


def check_options(options: Namespace, arguments: list[str]) -> None:
    for argument in arguments:
        if not argument.isprintable():
            raise Refusal(f"{argument!r} has a character that cannot be printed")
    for name, value in vars(options).items():
        if value == "":
            raise Refusal(f"--{name.replace('_', '-')} is empty")
    for needed, names in NEEDS.items():
        for name in names:
            if getattr(options, name) and not any(getattr(options, other) for other in needed):
                raise Refusal(f"--{name.replace('_', '-')} needs --{' or --'.join(needed)}")
    if options.digits and options.matrix:
        raise Refusal("give --digits or --matrix; for both on one chain, write each with "
                      "--first-output, and copy one's node into the other")
    # The firmware would take a comma or a colon for the start of the parameters.
    if options.name and not re.fullmatch("[A-Za-z0-9_-]{1,60}", options.name):
        raise Refusal("--name has up to 60 letters, digits, _ and -")


def find_board(options: Namespace) -> tuple[str, Board]:
    if options.board:
        key = choose(re.sub("^r?pi([0-4]|02w?|0w|400)?$", "pi", options.board.lower()),
                     [*BOARDS, "other"], "board")
    elif options.spi or options.pwm:
        key = "other"
    elif found := None if options.boot else running_board():
        key = found
    elif options.install:
        raise Refusal("to install for another board than this one, give --board pi or "
                      "--board pi5, and its boot partition as --boot")
    else:
        key = "pi"
        if not options.model:
            print(f"{NAME}: without --board, this is for a Raspberry Pi 1 to 4", file=sys.stderr)

    if options.install and key not in ("pi", "pi5"):
        raise Refusal("--install is for a Raspberry Pi; write the source with -o, and merge it "
                      "into the board's tree with dts/merge.sh")
    if key == "other":
        return key, Other(options.spi, options.pwm)
    if options.spi or options.pwm:
        raise Refusal("--spi and --pwm are for --board other; on this one, --oe picks the PWM")
    return key, BOARDS[key]()


def make_design(options: Namespace, board: Board) -> Design:
    tiling = Tiling(options) if options.matrix else None
    rows_wanted = tiling.lines if tiling else sum(digit_counts(options)) if options.digits else None
    wiring = wire(options, board, rows_wanted)

    cells = Cells(wiring)
    leds = named_leds(options)
    for led in leds:
        for cell in led.cells:
            cells.claim(cell, f"the LED {led.name}".strip())
    lines = claim_lines(options, cells)
    for cell in (cell for text in options.unused for cell in numbers(text, "--unused")):
        cells.claim(cell, "unused")
    displays = claim_displays(options, cells, leds) if options.digits else []
    matrix = claim_matrix(options, cells, tiling) if tiling else None

    # Beside digits or a matrix, what is left over is seldom fitted, and would read as faulty.
    if not displays and not matrix:
        leds = sorted(leds + [Led([cell]) for cell in cells.free()], key=lambda led: led.cells)
        if not leds and not lines:
            raise Refusal("--unused leaves no LED")
    set_first_states(options, leds, lines)
    needs_nodes = cells.users or options.on or options.trigger
    return Design(wiring, leds if needs_nodes else [], lines, displays, matrix, options.message,
                  options.max_brightness, options.rext)


def run(arguments: list[str]) -> None:
    options = parse(arguments)
    check_options(options, arguments)
    key, board = find_board(options)
    design = make_design(options, board)
    source = overlay_source(design, board, shlex.join([NAME, *arguments]), options.model)
    if options.output in (None, Path("-")) and not options.install:
        sys.stdout.write(source)
        return

    report = []
    if options.output:
        report += save({options.output: source.encode()})
    if options.install:
        report += install(source, options.boot, options.name or "leds-stp", key == "pi5",
                          design.wiring.pwm is not None)
    print(*pin_table(design, board), "", *report, sep="\n")


def main(arguments: list[str]) -> int:
    try:
        run(arguments)
    except (Refusal, OSError) as error:
        print(f"{NAME}: {error}", file=sys.stderr)
        return 2
    return 0
