# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/leds/test,stp-model.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Pin-level model of a chain of ST shift-register LED sinks

maintainers:
  - The leds-stp project <leds-stp@project.invalid>

description:
  Stands in for hardware in the leds-stp selftests. The node describes the chips
  and their wires, and its children are the host's controllers that drive them.

properties:
  compatible:
    const: test,stp-model

  part:
    $ref: /schemas/types.yaml#/definitions/string
    enum:
      - stap08dp05
      - stp08cdc596
      - stp08cp05
      - stp08dp05
      - stp16cp05
      - stp16cpc26
      - stp16cpps05
      - stp16cps05
      - stp16dp05

  chips:
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 1
    default: 1

  clk-from:
    description: What drives CLK and SDI. With pinctrl, the selected state says.
    $ref: /schemas/types.yaml#/definitions/string
    enum: [gpio, spi, pinctrl]
    default: gpio

  le-from:
    description: What drives LE. With spi, it is chip select 0.
    $ref: /schemas/types.yaml#/definitions/string
    enum: [gpio, spi]
    default: gpio

  oe-from:
    $ref: /schemas/types.yaml#/definitions/string
    enum: [gpio, pwm, ground]
    default: gpio

  separate-sdo:
    description: SDO is on its GPIO line although CLK is on SPI.
    type: boolean

  switched-vdd:
    description: VDD follows its GPIO line.
    type: boolean

  switched-vled:
    description: The LEDs' supply follows its GPIO line.
    type: boolean

  late-result:
    description: The first fault bit comes a clock late.
    type: boolean

  left-detecting:
    description: The chips start in detection mode.
    type: boolean

  boot-loader-left:
    description: The outputs that are lit at the start, such as "0,9-10".
    $ref: /schemas/types.yaml#/definitions/string

  gpio:
    description: Lines 0 to 7 are CLK, SDI, LE, OE, SDO, VDD, VLED and a spare.
    type: object
    additionalProperties: false
    properties:
      compatible:
        const: test,stp-model-gpio
      gpio-controller: true
      '#gpio-cells':
        const: 2
      gpio-ranges: true
      can-sleep:
        type: boolean
      frees-to-input:
        description: A line becomes an input when it is freed.
        type: boolean

  pwm:
    description: Finishes its period before it takes a new setting.
    type: object
    additionalProperties: false
    properties:
      compatible:
        const: test,stp-model-pwm
      '#pwm-cells':
        const: 3
      rests-low:
        description: The output is low, not high, while disabled.
        type: boolean
      cannot-invert:
        type: boolean
      min-period-ns: true
      clock-frequency:
        description: Times are rounded down to ticks of this clock.

  pinctrl:
    type: object
    additionalProperties: false
    properties:
      compatible:
        const: test,stp-model-pinctrl
      strict:
        description: A pin is either muxed or a GPIO, and never both.
        type: boolean
    patternProperties:
      '-pins$':
        type: object
        additionalProperties: false
        properties:
          phandle: true
          function:
            $ref: /schemas/types.yaml#/definitions/string
            description: The first two are for CLK, SDI and SDO, the others for OE.
            enum: [gpio, spi, pwm, ground, input]

  spi:
    description: Takes wire time.
    type: object
    additionalProperties: true
    properties:
      compatible:
        description: The second binds to a driver that has the name of spi-dw's.
        enum:
          - test,stp-model-spi
          - test,stp-model-spi-dw
      bus-number:
        $ref: /schemas/types.yaml#/definitions/uint32
      max-transfer-size:
        $ref: /schemas/types.yaml#/definitions/uint32
      max-message-size:
        $ref: /schemas/types.yaml#/definitions/uint32
      one-bit-words:
        type: boolean
      automatic-cs:
        description: The controller, not the SPI core, moves the chip select.
        type: boolean
      clocks-need-select:
        description: A transfer times out unless its device is selected.
        type: boolean
      half-duplex:
        type: boolean
      floats-when-idle:
        description: CLK picks up an edge 1 ms after the last message.
        type: boolean
      unbinds-at-shutdown:
        type: boolean

required:
  - compatible
  - part

additionalProperties: false

examples:
  - |
    chain {
        compatible = "test,stp-model";
        part = "stp08cp05";
        chips = <2>;
        oe-from = "ground";

        gpio {
            compatible = "test,stp-model-gpio";
            gpio-controller;
            #gpio-cells = <2>;
        };
    };
...
