# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/leds/test,consumer.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Consumer of a GPIO line and an LED

maintainers:
  - The leds-stp project <leds-stp@project.invalid>

description:
  Stands in the leds-stp selftests for a device whose driver keeps a line and an
  LED on while it is awake, and turns them off for suspend and shutdown.

properties:
  compatible:
    const: test,consumer

  power-gpios:
    maxItems: 1

  leds:
    maxItems: 1

  post-init-providers: true

required:
  - compatible
  - power-gpios
  - leds

additionalProperties: false

examples:
  - |
    consumer {
        compatible = "test,consumer";
        power-gpios = <&chain 10 0>;
        leds = <&lamp>;
    };
...
