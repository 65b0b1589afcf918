# SPDX-License-Identifier: GPL-2.0
"""Each board's pins, and the nodes that it needs around the chain's own.

Source is passed around as lines without indentation.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from dataclasses import replace
from pathlib import Path

from .design import Pin, Refusal, Wiring

ADDRESSES = ["#address-cells = <1>;", "#size-cells = <0>;"]
OKAY = 'status = "okay";'
LATE_PWM = [
    "/* An idle PWM would show the power-up data, so it gets OE after the first frame. */",
    'pinctrl-names = "init", "default";',
]


def node(name: str, *body: str) -> list[str]:
    return ["", f"{name} {{", *body, "};"]


def spi_states(wiring: Wiring) -> list[str]:
    if not wiring.borrows_pins:
        return ['pinctrl-names = "default";', "pinctrl-0 = <&stp_spi>;"]
    return ["/* The driver borrows the pins as GPIOs when it needs single clocks. */",
            'pinctrl-names = "default", "gpio";', "pinctrl-0 = <&stp_spi>;",
            "pinctrl-1 = <&stp_scan>;"]


class Board(ABC):
    title: str
    # The pin of each signal that no option names.
    defaults: dict[str, str] = {}
    # The pins of CLK, SDI, SDO and CS on SPI, and any other that the controller takes.
    spi_pins: dict[str, str] = {}
    # The pins that have a PWM.
    pwms: dict[str, Pin] = {}
    supply = {"VDD": "3.3 V", "GND": "ground"}
    chip_select = 0
    # Whether the SPI controller is known to lack words of one bit.
    lends_pins = True

    @abstractmethod
    def pin(self, text: str) -> Pin:
        """Reads a pin as the user names it."""

    def spi_pin(self, signal: str) -> Pin:
        return self.pin(self.spi_pins[signal])

    def pwm(self, pin: Pin) -> Pin:
        for text, pwm in self.pwms.items():
            if self.pin(text) == pin:
                return pwm
        raise Refusal(f"{pin.name} has no PWM for the dimmer; give --oe one of "
                      f"{', '.join(self.pwms)}, or use --dimmer=software")

    def pin_states(self, wiring: Wiring) -> list[str]:
        """The pinctrl properties of the chain's own node."""
        if not wiring.pwm:
            return []
        return [*LATE_PWM, "pinctrl-0 = <&stp_oe_dark>;", "pinctrl-1 = <&stp_oe_pwm>;"]

    @abstractmethod
    def surround(self, wiring: Wiring, chain: list[str]) -> list[str]:
        """The whole overlay, given the chain's node."""


class Pi(Board):
    title = "a Raspberry Pi 1 to 4 or Zero"
    compatible, gpio, spi_label = "brcm,bcm2835", "gpio", "spi"
    defaults = {"CLK": "27", "SDI": "17", "LE": "22", "OE": "18", "SDO": "16"}
    spi_pins = {"CLK": "11", "SDI": "10", "SDO": "9", "CS": "8", "CE1": "7"}
    pwms = {"12": Pin("pwm", "0"), "13": Pin("pwm", "1"), "18": Pin("pwm", "0"),
            "19": Pin("pwm", "1")}
    supply = {"VDD": "pin 1 (3.3 V)", "GND": "pin 6"}
    # The header's pin of each GPIO.
    HEADER = (27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40,
              15, 16, 18, 22, 37, 13)

    def pin(self, text: str) -> Pin:
        match = re.fullmatch("(?:gpio|bcm)?([0-9]{1,2})", text.lower())
        if not match or int(match[1]) >= len(self.HEADER):
            raise Refusal(f"the Pi has no GPIO '{text}'; give a GPIO's number, 0 to 27, and not "
                          "that of the header's pin")
        line = int(match[1])
        return Pin(self.gpio, str(line), f"pin {self.HEADER[line]} (GPIO {line})")

    def chip_selects(self, wiring: Wiring) -> str:
        first = self.spi_pin("CS").spec(wiring.latch != "cs")
        return f"cs-gpios = {first}, {self.spi_pin('CE1').spec(True)};"

    def spi_groups(self, wiring: Wiring) -> list[str]:
        # The pins float between two states. Pulled down, CLK cannot rise meanwhile.
        pins, down = "brcm,pins = <9 10 11>;", "brcm,pull = <1>;\t/* down */"
        groups = node("stp_spi: leds-stp-spi-pins", pins, "brcm,function = <4>;\t/* ALT0 */", down)
        if wiring.borrows_pins:
            groups += node("stp_scan: leds-stp-scan-pins", pins,
                           "brcm,function = <0>;\t/* input */", down)
        return groups

    def oe_groups(self, line: str) -> list[str]:
        pins = f"brcm,pins = <{line}>;"
        function = "<4>;\t/* ALT0 */" if line in ("12", "13") else "<2>;\t/* ALT5 */"
        return [*node("stp_oe_dark: leds-stp-oe-dark-pins", pins,
                      "brcm,function = <0>;\t/* input */", "brcm,pull = <2>;\t/* up */"),
                *node("stp_oe_pwm: leds-stp-oe-pwm-pins", pins, f"brcm,function = {function}")]

    def spi(self, wiring: Wiring, chain: list[str]) -> list[str]:
        # SDO never lets go of MISO, so no other device can then be on the bus.
        alone = wiring.pins.get("SDO") == self.spi_pin("SDO")
        spidevs = [f'spidev@{n} {{ reg = <{n}>; status = "disabled"; }};' for n in range(1 + alone)]
        # In a fragment of their own, or dtc would find two nodes at one address.
        return [*node(f"&{self.spi_label}", *ADDRESSES, *spidevs),
                *node(f"&{self.spi_label}", *ADDRESSES, self.chip_selects(wiring),
                      *spi_states(wiring), OKAY, *chain)]

    def surround(self, wiring: Wiring, chain: list[str]) -> list[str]:
        lines = node("/", f'compatible = "{self.compatible}";')
        groups = self.spi_groups(wiring) if wiring.on_spi else []
        if wiring.pwm:
            groups += self.oe_groups(wiring.pins["OE"].line)
            # Linux 6.1's tree has two cells, and so none for the polarity.
            lines += node(f"&{wiring.pwm.controller}", "#pwm-cells = <3>;", OKAY)
        if groups:
            lines += node(f"&{self.gpio}", *groups)
        return lines + (self.spi(wiring, chain) if wiring.on_spi else node("&{/}", *chain))


class Pi5(Pi):
    title = "a Raspberry Pi 5"
    compatible, gpio, spi_label = "brcm,bcm2712", "rp1_gpio", "rp1_spi0"
    pwms = {text: Pin("rp1_pwm0", str(channel))
            for channel, text in enumerate(("12", "13", "18", "19"))}

    def spi_groups(self, wiring: Wiring) -> list[str]:
        pins = 'pins = "gpio9", "gpio10", "gpio11";'
        # The strength and the slew rate are those of the board's own state.
        groups = node("stp_spi: leds-stp-spi-pins", pins, 'function = "spi0";', "bias-pull-down;",
                      "drive-strength = <12>;", "slew-rate = <1>;")
        if wiring.borrows_pins:
            groups += node("stp_scan: leds-stp-scan-pins", pins, 'function = "gpio";',
                           "bias-pull-down;")
        return groups

    def oe_groups(self, line: str) -> list[str]:
        pins = f'pins = "gpio{line}";'
        return [*node("stp_oe_dark: leds-stp-oe-dark-pins", pins, 'function = "gpio";',
                      "bias-pull-up;"),
                *node("stp_oe_pwm: leds-stp-oe-pwm-pins", pins, 'function = "pwm0";')]


class BoneBlack(Board):
    title = "a BeagleBone Black"
    defaults = {"CLK": "P9.12", "SDI": "P9.15", "LE": "P9.23", "OE": "P9.14", "SDO": "P9.27"}
    spi_pins = {"CLK": "P9.22", "SDI": "P9.18", "SDO": "P9.21", "CS": "P9.17"}
    pwms = {"P9.14": Pin("ehrpwm1", "0"), "P9.16": Pin("ehrpwm1", "1")}
    supply = {"VDD": "P9.3 (3.3 V)", "GND": "P9.1"}
    # The pins that eMMC, HDMI and I2C leave free: GPIO bank, line, and the pad's register.
    PINS = {
        "P8.7": (2, 2, 0x090), "P8.8": (2, 3, 0x094), "P8.9": (2, 5, 0x09c),
        "P8.10": (2, 4, 0x098), "P8.11": (1, 13, 0x034), "P8.12": (1, 12, 0x030),
        "P8.13": (0, 23, 0x024), "P8.14": (0, 26, 0x028), "P8.15": (1, 15, 0x03c),
        "P8.16": (1, 14, 0x038), "P8.17": (0, 27, 0x02c), "P8.18": (2, 1, 0x08c),
        "P8.19": (0, 22, 0x020), "P8.26": (1, 29, 0x07c), "P9.11": (0, 30, 0x070),
        "P9.12": (1, 28, 0x078), "P9.13": (0, 31, 0x074), "P9.14": (1, 18, 0x048),
        "P9.15": (1, 16, 0x040), "P9.16": (1, 19, 0x04c), "P9.17": (0, 5, 0x15c),
        "P9.18": (0, 4, 0x158), "P9.21": (0, 3, 0x154), "P9.22": (0, 2, 0x150),
        "P9.23": (1, 17, 0x044), "P9.24": (0, 15, 0x184), "P9.26": (0, 14, 0x180),
        "P9.27": (3, 19, 0x1a4),
    }
    # A pad's flags, and its modes. Without PULL_UP it is pulled down.
    RECEIVER, PULL_UP = 0x20, 0x10
    SPI, PWM, GPIO = 0, 6, 7

    def pin(self, text: str) -> Pin:
        name = re.sub("[._]0?", ".", text.upper())
        if name not in self.PINS:
            raise Refusal(f"'{text}' is no free pin of the BeagleBone; use one of "
                          f"{', '.join(self.PINS)}")
        bank, line, _ = self.PINS[name]
        return Pin(f"gpio{bank}", str(line), name)

    def group(self, name: str, mode: int, pins: list[Pin], up: list[Pin]) -> list[str]:
        """All pads have their receiver, through which the SPI controller takes its clock back."""
        pads = [f"\t<{self.PINS[pin.name][2]:#05x} {self.RECEIVER | self.PULL_UP * (pin in up):#x} "
                f"{mode}>{';' if pin == pins[-1] else ','}\t/* {pin.name} */" for pin in pins]
        return node(f"stp_{name}: leds-stp-{name.replace('_', '-')}-pins",
                    "pinctrl-single,pins =", *pads)

    def gpios(self, wiring: Wiring) -> list[Pin]:
        """The pins that are GPIOs for good."""
        others = [self.spi_pin(signal) for signal in self.spi_pins] if wiring.on_spi else []
        if wiring.pwm:
            others.append(wiring.pins["OE"])
        pins = [*wiring.pins.values(), *(wiring.rows.pins if wiring.rows else [])]
        pins = [pin for pin in pins if pin not in others]
        return pins + ([] if wiring.latch == "gpio" else [self.spi_pin("CS")])

    def pin_states(self, wiring: Wiring) -> list[str]:
        if not wiring.pwm:
            return ['pinctrl-names = "default";', "pinctrl-0 = <&stp_gpio>;"]
        return [*LATE_PWM, "pinctrl-0 = <&stp_gpio>, <&stp_oe_dark>;",
                "pinctrl-1 = <&stp_gpio>, <&stp_oe_pwm>;"]

    def surround(self, wiring: Wiring, chain: list[str]) -> list[str]:
        oe = [wiring.pins["OE"]] if "OE" in wiring.pins else []
        rows = wiring.rows.pins if wiring.rows and wiring.rows.inverted else []
        groups = self.group("gpio", self.GPIO, self.gpios(wiring), oe + rows)
        lines = []
        if wiring.pwm:
            groups += self.group("oe_dark", self.GPIO, oe, oe)
            groups += self.group("oe_pwm", self.PWM, oe, oe)
            lines += node("&epwmss1", OKAY) + node("&ehrpwm1", OKAY)
        if not wiring.on_spi:
            return node("&am33xx_pinmux", *groups) + lines + node("&{/}", *chain)

        bus = [pin for pin in map(self.spi_pin, ("CLK", "SDI", "SDO"))
               if pin in wiring.pins.values()]
        groups += self.group("spi", self.SPI, bus, [])
        if wiring.borrows_pins:
            groups += self.group("scan", self.GPIO, bus, [])
        chip_select = [] if wiring.latch == "gpio" else [
            f"cs-gpios = {self.spi_pin('CS').spec(wiring.latch != 'cs')};"]
        return [*node("&am33xx_pinmux", *groups), *lines,
                *node("&spi0", *ADDRESSES, *chip_select, *spi_states(wiring), OKAY, *chain)]


class Other(Board):
    """Any board, by the labels of its controllers."""

    title = "a board whose own tree sets up these pins"
    lends_pins = False

    def __init__(self, spi: str | None, pwm: str | None) -> None:
        match = re.fullmatch(r"&?([A-Za-z_]\w*)(?::([0-9]{1,2}))?", spi or "spi", re.ASCII)
        if not match:
            raise Refusal(f"--spi takes a label and perhaps a chip select, such as ecspi2:0, "
                          f"not '{spi}'")
        self.spi, self.chip_select = match[1], int(match[2] or 0)
        if spi:
            self.spi_pins = {"CLK": "SCLK", "SDI": "MOSI", "SDO": "MISO",
                             "CS": f"chip select {self.chip_select}"}
        if pwm:
            self.defaults = {"OE": pwm}

    def pin(self, text: str) -> Pin:
        if not re.fullmatch(r"&?[A-Za-z_]\w*(:[0-9]{1,5})+", text, re.ASCII):
            raise Refusal(f"on this board a pin is its controller's label and its line, such as "
                          f"gpio2:27, not '{text}'")
        controller, *cells = text.lstrip("&").split(":")
        # To dtc, a leading zero means octal.
        line = " ".join(str(int(cell)) for cell in cells)
        return Pin(controller, line, f"{controller} {line}")

    def spi_pin(self, signal: str) -> Pin:
        return Pin(self.spi, signal, f"{self.spi} {self.spi_pins[signal]}")

    def pwm(self, pin: Pin) -> Pin:
        if not self.defaults or pin != self.pin(self.defaults["OE"]):
            raise Refusal("name the dimmer's PWM with --pwm LABEL:CHANNEL in place of --oe, or "
                          "use --dimmer=software")
        return pin

    def pin_states(self, wiring: Wiring) -> list[str]:
        return []

    def surround(self, wiring: Wiring, chain: list[str]) -> list[str]:
        lines = node(f"&{wiring.pwm.controller}", OKAY) if wiring.pwm else []
        if not wiring.on_spi:
            return lines + node("&{/}", *chain)
        notes = []
        if wiring.latch == "cs":
            notes.append("/* The chain's entry in cs-gpios has to be active high. */")
        if "SDO" in wiring.pins:
            notes.append("/* Detection needs a controller that has words of one bit. */")
        return lines + node(f"&{self.spi}", *ADDRESSES, *notes, OKAY, *chain)


class Model(Other):
    """The chips' model in the guest of "make shell". Its lines are fixed by its binding."""

    SIGNALS, FIRST_ROW = ("CLK", "SDI", "LE", "OE", "SDO"), 8

    def rewire(self, wiring: Wiring) -> Wiring:
        """The same design on the model's pins."""
        pins = {signal: Pin("gpio", str(self.SIGNALS.index(signal))) for signal in wiring.pins}
        rows = wiring.rows and replace(wiring.rows, pins=[
            Pin("gpio", str(self.FIRST_ROW + n)) for n in range(len(wiring.rows.pins))])
        return replace(wiring, pins=pins, rows=rows, pwm=wiring.pwm and Pin("pwm", "0"),
                       borrows_pins=False, loopback=wiring.on_spi and "SDO" in pins)

    def rows(self, wiring: Wiring) -> list[str]:
        if not (rows := wiring.rows):
            return []
        # The model's decoder has only as many address lines as its rows need.
        least = 2 ** (len(rows.pins or rows.bits) - 1) + 1 if rows.decoded else 0
        lines = [f"rows = <{max(rows.count, least)}>;"]
        lines += ["row-decoder;"] * rows.decoded + ["rows-inverted;"] * rows.inverted
        if rows.bits:
            lines.append(f"row-bits = <{' '.join(map(str, rows.bits))}>;")
        if any(rows.extra_bits):
            lines.append("extra-bits = <%d %d>;" % rows.extra_bits)
        return lines

    def surround(self, wiring: Wiring, chain: list[str]) -> list[str]:
        oe = "pwm" if wiring.pwm else "gpio" if "OE" in wiring.pins else "ground"
        model = ['compatible = "test,stp-model";', f'part = "{wiring.part}";',
                 f"chips = <{wiring.chips}>;",
                 f'clk-from = "{"spi" if wiring.on_spi else "gpio"}";',
                 f'le-from = "{"gpio" if wiring.latch == "gpio" else "spi"}";',
                 f'oe-from = "{oe}";', *self.rows(wiring),
                 *node("gpio: gpio", 'compatible = "test,stp-model-gpio";', "gpio-controller;",
                       "#gpio-cells = <2>;")]
        if wiring.pwm:
            model += node("pwm: pwm", 'compatible = "test,stp-model-pwm";', "#pwm-cells = <3>;")
        if not wiring.on_spi:
            return node("&{/}", *node("chain", *model), *chain)
        model += node("spi", 'compatible = "test,stp-model-spi";', *ADDRESSES, "bus-number = <0>;",
                      "one-bit-words;", *chain)
        return node("&{/}", *node("chain", *model))


BOARDS: dict[str, type[Board]] = {"pi": Pi, "pi5": Pi5, "boneblack": BoneBlack}


def running_board() -> str | None:
    """The key in BOARDS of the board that this runs on."""
    try:
        compatible = Path("/sys/firmware/devicetree/base/compatible").read_bytes().split(b"\0")
    except OSError:
        return None
    if b"brcm,bcm2712" in compatible:
        return "pi5"
    if any(entry.startswith(b"raspberrypi,") for entry in compatible):
        return "pi"
    return "boneblack" if b"ti,am335x-bone-black" in compatible else None
