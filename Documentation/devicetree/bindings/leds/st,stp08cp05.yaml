# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/leds/st,stp08cp05.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: ST STP08 and STP16 shift-register LED sinks

maintainers:
  - The leds-stp project <leds-stp@project.invalid>

description: |
  Each chip is a shift register (SDI, CLK, SDO) behind a transparent latch (LE)
  and 8 or 16 constant-current sinks, which OE gates all at once. One node
  describes a whole daisy chain of one part. Under an SPI controller the chain
  is an SPI device. Anywhere else it is clocked through GPIOs.

  Output N is pin N modulo the outputs of a chip, on chip N divided by them.
  Chip 0 is wired to the host. An output without a led or multi-led node is a
  GPIO line if the chain is a gpio-controller. Otherwise it stays off, unless
  there is no such node at all, in which case every output has an LED.

properties:
  compatible:
    enum:
      - st,stap08dp05
      - st,stp08cdc596
      - st,stp08cp05
      - st,stp08dp05
      - st,stp16cp05
      - st,stp16cpc26
      - st,stp16cpps05
      - st,stp16cps05
      - st,stp16dp05

  reg:
    maxItems: 1

  "#address-cells":
    const: 1

  "#size-cells":
    const: 0

  "#daisy-chained-devices":
    description: Number of chips in the chain.
    minimum: 1
    maximum: 256
    default: 1

  st,chips:
    description:
      The same number, for the Raspberry Pi's overlay parameters, which cannot
      name a property that has a hash sign. It wins where both are given.
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 1
    maximum: 256

  clk-gpios:
    description:
      CLK. On SPI this is the clock pin as a GPIO, for fault detection with a
      controller that has no 1-bit words. A pinctrl state named "gpio", beside
      "default" on the controller's node or on this one, switches it over.
    maxItems: 1

  sdi-gpios:
    description: The first chip's SDI. On SPI, the MOSI pin as for clk-gpios.
    maxItems: 1

  sdo-gpios:
    description: The last chip's SDO.
    maxItems: 1

  st,sdo-loopback:
    description: The last chip's SDO is wired to MISO.
    type: boolean

  latch-gpios:
    description:
      LE. On SPI, without it the chip select is LE. An active-low select rests
      high, which leaves the latch transparent, so it suits only a bus with no
      other device. With spi-cs-high the select is a pulse after the frame.
    maxItems: 1

  enable-gpios:
    description:
      OE, which is GPIO_ACTIVE_LOW for a direct wire. With neither this nor
      pwms, OE is tied low.
    maxItems: 1

  pwms:
    description:
      OE, which is PWM_POLARITY_INVERTED for a direct wire. The period has to be
      at least twice the part's shortest OE pulse.
    maxItems: 1

  st,pwm-active-low:
    description:
      The outputs are on during the inactive part of the PWM's period. For a
      direct wire from a controller that cannot invert.
    type: boolean

  gpio-controller:
    description:
      Every output without an LED is a GPIO line. Line N is output N, and 1 turns
      its sink on. The lines are outputs only and start at 0. OE gates them, so a
      dimmer chops them and a scan for faults interrupts them.

  "#gpio-cells":
    const: 2

  gpio-line-names:
    minItems: 1
    maxItems: 4096

  vdd-supply:
    description:
      The chips' logic supply. While it is off, OE on a GPIO floats, and the
      pinctrl state "sleep" is selected if there is one.

  vled-supply:
    description: The supply at the LEDs' anodes.

  st,rext-ohms:
    description: The resistor on R-EXT, which sets the current of every output.
    minimum: 1
    maximum: 1000000

  max-brightness:
    description: The max-brightness of every LED that has none of its own.
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 1
    maximum: 255
    default: 1

  dimmer:
    description: The PWM on OE, seen as an LED. It is on by default.
    type: object
    $ref: common.yaml#
    unevaluatedProperties: false

    properties:
      active-low: false

      max-brightness:
        description: The brightness at which OE is always on.
        minimum: 1
        maximum: 65535
        default: 255

patternProperties:
  "-hog(-[0-9]+)?$":
    type: object
    required:
      - gpio-hog

  "^led@[0-9a-f]{1,3}$":
    type: object
    $ref: common.yaml#
    unevaluatedProperties: false

    properties:
      reg:
        description: The output.
        items:
          - maximum: 4095

      active-low: false

      default-state:
        description:
          The latches cannot be read, only the shift register behind them. So
          "keep" needs a readable SDO, and on SPI a bus without other devices,
          whose traffic would have run through that register. It also needs the
          supplies on and OE active, as the chips power up holding random data.
          Anywhere else it means "off". So it does for the highest output on a
          controller that samples MISO after the clock, as spi-gpio does.

      max-brightness:
        minimum: 1
        maximum: 255

      retain-state-suspended:
        description: The LED stays lit while the system is suspended.
        type: boolean

    required:
      - reg

  "^multi-led@[0-9a-f]{1,3}$":
    type: object
    $ref: leds-class-multicolor.yaml#
    unevaluatedProperties: false

    properties:
      reg:
        description: The output of the first channel.
        items:
          - maximum: 4095

      "#address-cells":
        const: 1

      "#size-cells":
        const: 0

      active-low: false

      max-brightness:
        minimum: 1
        maximum: 255

      retain-state-suspended:
        description: The LED stays lit while the system is suspended.
        type: boolean

    patternProperties:
      "^led@[0-9a-f]{1,3}$":
        type: object
        $ref: common.yaml#
        additionalProperties: false

        properties:
          reg:
            description: The output.
            items:
              - maximum: 4095

          color: true
          led-max-microamp: true

        required:
          - reg
          - color

    required:
      - reg
      - "#address-cells"
      - "#size-cells"

required:
  - compatible

dependencies:
  clk-gpios: [ sdi-gpios ]
  dimmer: [ pwms ]
  gpio-controller: [ "#gpio-cells" ]
  sdi-gpios: [ clk-gpios ]
  st,pwm-active-low: [ pwms ]
  st,sdo-loopback: [ reg ]

allOf:
  - $ref: /schemas/spi/spi-peripheral-props.yaml#

  - if:
      required:
        - pwms
    then:
      properties:
        enable-gpios: false

  - if:
      not:
        required:
          - reg
    then:
      required:
        - clk-gpios
        - sdi-gpios
        - latch-gpios

  - if:
      properties:
        compatible:
          contains:
            enum:
              - st,stap08dp05
              - st,stp08cdc596
              - st,stp08cp05
              - st,stp08dp05
    then:
      patternProperties:
        "^(multi-)?led@[0-9a-f]{1,3}$":
          properties:
            reg:
              items:
                - maximum: 2047

unevaluatedProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/leds/common.h>
    #include <dt-bindings/pwm/pwm.h>

    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        led-controller@0 {
            compatible = "st,stp16cps05";
            reg = <0>;
            #address-cells = <1>;
            #size-cells = <0>;
            #daisy-chained-devices = <2>;
            spi-max-frequency = <10000000>;
            latch-gpios = <&gpio 22 GPIO_ACTIVE_HIGH>;
            pwms = <&pwm 0 50000 PWM_POLARITY_INVERTED>;
            st,rext-ohms = <976>;

            multi-led@0 {
                reg = <0>;
                #address-cells = <1>;
                #size-cells = <0>;
                color = <LED_COLOR_ID_MULTI>;
                function = LED_FUNCTION_POWER;
                max-brightness = <255>;

                led@0 {
                    reg = <0>;
                    color = <LED_COLOR_ID_RED>;
                };

                led@1 {
                    reg = <1>;
                    color = <LED_COLOR_ID_GREEN>;
                };
            };

            /* Second chip, OUT1 */
            led@11 {
                reg = <0x11>;
                color = <LED_COLOR_ID_GREEN>;
                function = LED_FUNCTION_STATUS;
                linux,default-trigger = "heartbeat";
            };
        };
    };

  - |
    #include <dt-bindings/gpio/gpio.h>

    /* Eight LEDs on GPIOs, with fault detection */
    led-controller {
        compatible = "st,stap08dp05";
        clk-gpios = <&gpio 0 GPIO_ACTIVE_HIGH>;
        sdi-gpios = <&gpio 1 GPIO_ACTIVE_HIGH>;
        sdo-gpios = <&gpio 2 GPIO_ACTIVE_HIGH>;
        latch-gpios = <&gpio 3 GPIO_ACTIVE_HIGH>;
        enable-gpios = <&gpio 4 GPIO_ACTIVE_LOW>;
    };
