# SPDX-License-Identifier: GPL-2.0
"""Carries constants through the driver's functions, until none is left."""

from __future__ import annotations

import re
from collections import Counter

from declarations import drop_initializers, drop_member, drop_parameters, name_of, parameters_of
from expressions import ABSENT, Constant, Facts
from items import Item, Sources, all_code, without
from statements import fold_body
from text import count, dedent, indent, one_line, outline, split_list


def fold_item(item: Item, facts: Facts) -> Item:
    lead, code = item
    if not facts.touch(code):
        return item
    for name in facts.constants.keys() & item.uses():
        lead, code = drop_member(lead, drop_initializers(code, name), name)
    for name, lost in facts.lost.items():
        lead, code = drop_parameters(lead, code, name, lost)

    function = Item(lead, code).function()
    if function and facts.touch(function[4]):
        body = fold_body(dedent(function[4]), facts, function[1])
        code = f"{code[:function.start(4)]}\n{indent(body)}\n}}"
    return Item(lead, code)


def named_parameters(sources: Sources, constants: dict[str, dict[str, Constant]]
                     ) -> dict[str, set[int]]:
    """Returns the parameters that the recipe names, of functions and of operations."""
    lost: dict[str, set[int]] = {}
    for file, items in sources.items():
        for item in items:
            for name in item.names() | set(re.findall(r"\(\*(\w+)\)\(", item.code)):
                _, parameters = parameters_of(item.code, name) or (None, [])
                for position, parameter in enumerate(parameters):
                    if name_of(parameter) in constants[file]:
                        lost.setdefault(name, set()).add(position)
    return lost


def consequences(sources: Sources, untouched: set[Item]) -> Facts:
    """Finds the functions that the cut has left constant, with idle parameters, or as wrappers."""
    facts = Facts({}, {})
    code = all_code(sources)
    defined = [(item, item.function()) for items in sources.values() for item in items]
    definitions = Counter(function[2] for _, function in defined if function)
    for item, function in defined:
        if not function or item in untouched:
            continue
        # A stub has to match its twin, and whoever takes an address needs the function as it is.
        if definitions[function[2]] > 1 or re.search(rf"\b{function[2]}\b(?!\()", code):
            continue
        if result := re.fullmatch(r"\s*(?:return (0|false|true|NULL|KTIME_MAX);\s*)?", function[4]):
            facts.constants[function[2]] = Constant(result[1] or "0") or ABSENT
        elif idle := {position for position, parameter in enumerate(split_list(function[3]))
                      if parameter != "void" and not count(name_of(parameter), function[4])}:
            facts.lost[function[2]] = idle
        elif function[1].startswith("static") and (
                rest := re.fullmatch(r"\s*(?:return )?(\w+\(\0*\));\s*", outline(function[4]))):
            names = [name_of(parameter) for parameter in split_list(function[3])]
            facts.inlined[function[2]] = names, one_line(function[4][slice(*rest.span(1))])
            # What it calls may be next, and would then be written out too late.
            break
    return facts


def fold_file(items: list[Item], facts: Facts) -> list[Item]:
    gone = [it for it in items if it.names() and it.names() <= {*facts.constants, *facts.inlined}]
    return [fold_item(item, facts) for item in without(items, gone)]


def fold_all(sources: Sources, constants: dict[str, dict[str, Constant]],
             untouched: set[Item]) -> Sources:
    """The constants are by file. What is "untouched" was so before the cut, and is left so."""
    lost = named_parameters(sources, constants)
    sources = {file: fold_file(items, Facts(constants[file], lost))
               for file, items in sources.items()}

    previous = None
    while sources != previous:
        previous, facts = sources, consequences(sources, untouched)
        sources = {file: fold_file(items, facts) for file, items in sources.items()}
    return sources
