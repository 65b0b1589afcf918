# SPDX-License-Identifier: GPL-2.0
"""What a SoC's register writes do to the pins that a chain is wired to."""

from abc import ABC, abstractmethod

from chips import Chain, Matrix

# From a chip's pin ("le", "oe", "clk", "sdi", "sdo") to the GPIO that it is wired to.
# On the Pi, "a0" to "a2" are the address of a matrix's row.
# On the i.MX6, "pwm" in place of "oe" gives the number of a PWM.
Wiring = dict[str, int]


class Soc(ABC):
    # The register through which the guest reads SDO.
    SDO_REGISTER: int

    def __init__(self, chain: Chain, wiring: Wiring) -> None:
        self.chain = chain
        self.wiring = wiring
        # What the trace cannot give: reads to correct, and writes to devices that QEMU lacks.
        self.reads = [self.SDO_REGISTER] if "sdo" in wiring else []
        self.writes: list[int] = []

    def duty(self) -> int:
        """Returns the thousandths of the time for which OE is low."""
        return 0 if self.chain.oe else 1000

    @abstractmethod
    def write(self, address: int, value: int) -> None:
        """Takes any write of the trace."""

    @abstractmethod
    def read_sdo(self, value: int) -> int:
        """Corrects what QEMU, which has no chips, gave for SDO_REGISTER."""


class Bcm2837(Soc):
    GPIO, SPI = 0x3F200000, 0x3F204000
    GPSET, GPCLR, SDO_REGISTER = GPIO + 0x1C, GPIO + 0x28, GPIO + 0x34
    SPI_CS, SPI_FIFO = SPI, SPI + 4
    SPI_MODE, SPI_ACTIVE = 0x0C, 0x80
    INPUT, OUTPUT, ALT0, ALT5 = 0, 1, 4, 2
    MOSI, SCLK = 10, 11
    PWM_FUNCTIONS = {12: ALT0, 13: ALT0, 18: ALT5, 19: ALT5}

    def __init__(self, chain: Chain, wiring: Wiring) -> None:
        super().__init__(chain, {"clk": self.SCLK, "sdi": self.MOSI} | wiring)
        self.functions = [self.INPUT] * 30
        self.levels = self.control = self.clk = 0

    def level(self, name: str) -> int:
        # A pin that is wired to no GPIO is tied low.
        if (pin := self.wiring.get(name)) is None:
            return 0
        if self.functions[pin] == self.OUTPUT:
            return self.levels >> pin & 1
        # QEMU has no PWM. Taking it as always on shows the most that the LEDs could.
        if self.functions[pin] == self.PWM_FUNCTIONS.get(pin):
            return 0
        # OE has a resistor, and the SoC pulls up its first nine pins.
        return int(name == "oe" or pin <= 8)

    def write(self, address: int, value: int) -> None:
        if address in (self.GPIO, self.GPIO + 4, self.GPIO + 8):
            first = (address - self.GPIO) // 4 * 10
            self.functions[first:first + 10] = [value >> 3 * n & 7 for n in range(10)]
        elif address == self.GPSET:
            self.levels |= value
        elif address == self.GPCLR:
            self.levels &= ~value
        elif address == self.SPI_CS:
            self.control = value
        elif address == self.SPI_FIFO:
            self.send(value)
        else:
            return

        if isinstance(self.chain, Matrix):
            self.chain.pick(sum(self.level(f"a{bit}") << bit for bit in range(3)))
        self.chain.drive(self.level("le"), self.level("oe"))
        if self.level("clk") > self.clk:
            self.chain.clock(self.level("sdi"))
        self.clk = self.level("clk")

    def send(self, byte: int) -> None:
        assert self.control & self.SPI_ACTIVE, "a byte was written to an idle controller"
        assert not self.control & self.SPI_MODE, "the controller is not in mode 0"
        if self.wiring["clk"] == self.SCLK and self.functions[self.SCLK] == self.ALT0:
            self.chain.exchange(byte if self.functions[self.MOSI] == self.ALT0 else 0, 8)

    def read_sdo(self, value: int) -> int:
        pin = self.wiring["sdo"]
        return value & ~(1 << pin) | self.chain.sdo() << pin


class Imx6(Soc):
    """ECSPI2, GPIO2 and a PWM. QEMU has no pin multiplexer, so the pads are taken as set up."""

    GPIO, SPI = 0x020A0000, 0x0200C000
    DATA, DIRECTION = GPIO, GPIO + 4
    SDO_REGISTER, TXDATA, CONREG, CONFIGREG = SPI, SPI + 4, SPI + 8, SPI + 12
    EXCHANGE, SPI_MODE = 0x04, 0xFF
    PWM1, PWM_STRIDE = 0x02080000, 0x4000
    PWM_ENABLED, PWM_INVERTED = 1, 1 << 18

    def __init__(self, chain: Chain, wiring: Wiring) -> None:
        super().__init__(chain, wiring)
        self.registers = {self.DATA: 0, self.DIRECTION: 0, self.CONFIGREG: 0}
        self.to_send: list[int] = []
        self.received: list[int] = []
        if "pwm" in wiring:
            # Control, sample and period.
            base = self.PWM1 + (wiring["pwm"] - 1) * self.PWM_STRIDE
            self.writes = [base, base + 0x0C, base + 0x10]
            self.registers |= dict.fromkeys(self.writes, 0)
        self.pwm_has_run = False

    def duty(self) -> int:
        if not self.writes:
            return super().duty()
        control, sample, period = (self.registers[address] for address in self.writes)
        # A stopped PWM is low. Until it has run, a board has to keep it off the pad.
        if not control & self.PWM_ENABLED:
            return 1000 * self.pwm_has_run
        self.pwm_has_run = True
        active = min(1000, round(1000 * sample / (period + 2)))
        return active if control & self.PWM_INVERTED else 1000 - active

    def level(self, name: str) -> int:
        if name == "oe" and self.writes:
            return int(not self.duty())
        pin = self.wiring[name]
        if self.registers[self.DIRECTION] >> pin & 1:
            return self.registers[self.DATA] >> pin & 1
        return int(name == "oe")

    def write(self, address: int, value: int) -> None:
        if address in self.registers:
            self.registers[address] = value
            self.chain.drive(self.level("le"), self.level("oe"))
        elif address == self.TXDATA:
            self.to_send.append(value)
        elif address == self.CONREG and value & self.EXCHANGE and self.to_send:
            self.send(burst=(value >> 20) + 1)

    def send(self, burst: int) -> None:
        assert not self.registers[self.CONFIGREG] & self.SPI_MODE, "not in mode 0"
        self.received, left = [], 0
        for word in self.to_send:
            left = left or burst
            # The first word of a burst has the bits that do not fill one.
            bits = left % 32 or 32
            self.received.append(self.chain.exchange(word, bits))
            left -= bits
        self.to_send = []

    def read_sdo(self, value: int) -> int:
        return self.received.pop(0) if self.received else value


SOCS: dict[str, type[Soc]] = {"raspi3b": Bcm2837, "sabrelite": Imx6}
