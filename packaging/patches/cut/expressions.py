# SPDX-License-Identifier: GPL-2.0
"""Simplifies an expression in which some names are known to be constant."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from text import one_line, outline, split_list, words_of

ASSIGNMENT = r" [-+|&^]?= "
# By rising precedence. The coding style puts spaces around each.
BINARY = (r"\|\|", "&&", r"\|", r"\^", "&", "[=!]=", "[<>]=?", "<<|>>", "[-+]", "[*/%]")


class Constant(str):
    """What a name stands for, or the result of folding one."""

    def __bool__(self) -> bool:
        return self not in ("0", "false", "NULL")


# What does not exist yet. It counts as 0, and doing something to it does nothing.
ABSENT = Constant("0")
# Marks an argument that is absent, which is a mistake unless the whole call goes later.
MISSING = "__missing__"


@dataclass
class Facts:
    """The constants hold for fields too, and the variables only for local ones of that name.

    "lost" has for each function the positions of the parameters that it has lost, and
    "inlined" the parameters and the expression of each that is to be written out.
    """

    constants: dict[str, Constant]
    lost: dict[str, set[int]]
    variables: dict[str, Constant] = field(default_factory=dict)
    inlined: dict[str, tuple[list[str], str]] = field(default_factory=dict)

    def including(self, variables: dict[str, Constant]) -> Facts:
        return replace(self, variables={**self.variables, **variables})

    def variable(self, name: str) -> Constant | None:
        return self.variables.get(name, self.constants.get(name))

    def touch(self, text: str) -> bool:
        return not words_of(text).isdisjoint([*self.constants, *self.lost, *self.variables,
                                              *self.inlined])


def truth(value: bool) -> Constant:
    return Constant("true") if value else ABSENT


def fold_logic(left: str, operator: str, right: str) -> str:
    for known, other in (left, right), (right, left):
        if isinstance(known, Constant):
            return known if bool(known) == (operator == "||") else other
    return f"{left} {operator} {right}"


def fold_comparison(left: str, operator: str, right: str) -> str:
    """Nothing equals what is absent or lies below it, and no time reaches KTIME_MAX."""
    if operator in ("==", "!="):
        if isinstance(left, Constant) and (isinstance(right, Constant) or left == right):
            return truth((left == right) == (operator == "=="))
        if left is ABSENT or right is ABSENT:
            return truth(operator == "!=")
    elif operator in ("<", ">=") and (right is ABSENT or right == "KTIME_MAX"):
        return truth((operator == "<") != (right is ABSENT))
    return f"{left} {operator} {right}"


def fold_binary(left: str, operator: str, right: str) -> str:
    if operator in ("||", "&&"):
        return fold_logic(left, operator, right)
    if operator in ("==", "!=", "<", ">", "<=", ">="):
        return fold_comparison(left, operator, right)
    if right is ABSENT and operator in "|+-":
        return left
    if left is ABSENT and operator in "|+":
        return right
    if left is ABSENT or right is ABSENT:
        return ABSENT
    return f"{left} {operator} {right}"


def fold_call(function: str, given: list[str], facts: Facts) -> str:
    lost = facts.lost.get(function.split("->")[-1], ())
    given = [it for position, it in enumerate(given) if position not in lost]
    arguments = [fold(it, facts) for it in given]

    if function in facts.inlined:
        parameters, expression = facts.inlined[function]
        values = dict(zip(parameters, arguments))
        return re.sub(r"(?<![\w.])(?<!->)\w+", lambda it: values.get(it[0], it[0]), expression)
    if function in ("min", "max", "max3"):
        idle = "KTIME_MAX" if function == "min" else ABSENT
        rest = [it for it in arguments if it != idle] or [Constant(idle)]
        if len(rest) < len(arguments):
            return rest[0] if len(rest) == 1 else f"{function[:3]}({', '.join(rest)})"
    if function in ("READ_ONCE", "WRITE_ONCE") and isinstance(arguments[0], Constant):
        return arguments[0]
    # The driver's own functions work on their first argument, and the kernel's on any. An
    # allocation is still needed when a part of its size is absent.
    only_first = function.startswith("stp_") or "->" in function or "alloc" in function
    if any(it is ABSENT for it in arguments[:1 if only_first else None]):
        return ABSENT
    return f"{function}({', '.join(MISSING if it is ABSENT else it for it in arguments)})"


def fold_operand(text: str, facts: Facts) -> str:
    """Folds a name with its fields, calls and indexes."""
    shape = outline(text)
    names = re.findall(r"\w+", shape)
    values = [facts.constants.get(name) for name in names]
    if names and shape.startswith(names[0]):
        values[0] = facts.variable(names[0])
    if any(value is ABSENT for value in values):
        return ABSENT
    if values and values[-1] is not None:
        return values[-1]

    last = re.search(r"[(\[{]\0*[)\]}](?=[^(\[{]*$)", shape)
    if not last:
        return text
    before, after = fold(text[:last.start()], facts), text[last.end():]
    inside = text[last.start() + 1:last.end() - 1]
    if before is ABSENT:
        return ABSENT
    if last[0][0] == "(" and before:
        call = fold_call(before, split_list(inside), facts)
        return call + after if after else call
    if last[0][0] == "{":
        return f"{before} {{ {', '.join(fold(it, facts) for it in split_list(inside))} }}".lstrip()

    inside = fold(inside, facts)
    if last[0][0] == "(" and not after and " " not in outline(inside):
        return inside
    return before + last[0][0] + inside + last[0][-1] + after


def fold_choice(text: str, question: int, colon: int, facts: Facts) -> str:
    condition = fold(text[:question], facts)
    then, otherwise = (fold(it, facts) for it in (text[question + 1:colon], text[colon + 1:]))
    if isinstance(condition, Constant):
        chosen = (condition if then == "" else then) if condition else otherwise
        return Constant("0") if chosen == "0" and chosen is not ABSENT else chosen
    if then == otherwise:
        return then
    return f"{condition} ?{f' {then} ' if then != '' else ''}: {otherwise}"


def fold(text: str, facts: Facts) -> str:
    """Returns a Constant, or else the expression on one line."""
    text = one_line(text).strip()
    if not facts.touch(text):
        return text
    shape = outline(text)

    if match := re.search(ASSIGNMENT, shape):
        target, value = fold(text[:match.start()], facts), fold(text[match.end():], facts)
        # The driver's memory starts as zeros.
        if isinstance(target, Constant) or value is ABSENT:
            return ABSENT
        return target + match[0] + value
    if "?" in shape:
        return fold_choice(text, shape.index("?"), shape.index(":"), facts)
    for operators in BINARY:
        if match := re.fullmatch(rf"(.*) ({operators}) (.*)", shape):
            return fold_binary(fold(text[:match.end(1)], facts), match[2],
                               fold(text[match.start(3):], facts))
    if text[0] in "!&*~":
        operand = fold(text[1:], facts)
        if isinstance(operand, Constant):
            return truth(not operand) if text[0] == "!" else ABSENT
        return text[0] + operand
    return fold_operand(text, facts)
