# SPDX-License-Identifier: GPL-2.0
"""Removes fields, initializers and parameters, along with their lines of kernel-doc."""

from __future__ import annotations

import re

from text import code_of, one_line, outline, split_list


def drop_doc(comment: str, name: str) -> str:
    return re.sub(rf"(?m)^ \* @{name}:.*\n(?: \*\t.*\n)*", "", comment)


def drop_member(lead: str, code: str, name: str) -> tuple[str, str]:
    """From the definition of a struct or an enum."""
    if not re.match(r"(?:static const )?(?:struct|enum) stp_\w+ {", code):
        return lead, code
    member = rf"(?:\b{name}(?:\[\w*\])?[;,]|\(\*{name}\)\([^;]*\);)"
    code, found = re.subn(rf"(?m)^\t[\w *]*{member}(?: /\*.*\*/)?\n", "", code)
    return drop_doc(lead, name) if found else lead, code


def drop_initializers(code: str, name: str) -> str:
    """Those of the field of that name, and those whose value is the name or its address."""
    entry = (rf"(?:\.{name} = (?:[^,(){{}}\n]|\([^()]*\))+(?<! )"
             rf"|\.\w+ = (?:\w+\()?&?{name}\)?|&{name}(?:\.\w+)?(?=,\n))")
    if not re.search(r"[=)] {|#define", code_of(code)):
        return code
    code = re.sub(rf"(?m)^\t+{entry},(?:\t*\\)?\n", "", code)
    if "(" in outline(code).split("=")[0]:
        entry = rf"\.{name} = [^,{{}}\n]+(?<! )"
    return re.sub(rf"(?<=[\t ]){entry}, | {entry},(?=\n)|, {entry}(?= }})", "", code)


def parameters_of(code: str, function: str) -> tuple[slice, list[str]] | None:
    """Finds them in a prototype, in a definition, or in a struct of operations."""
    match = re.search(rf"\A[\w *\n]*\b{function}\(|\(\*{function}\)\(", code)
    if not match:
        return None
    span = slice(match.end(), match.end() - 1 + outline(code[match.end() - 1:]).index(")"))
    return span, split_list(code[span])


def name_of(parameter: str) -> str:
    return re.split(r"\W", parameter)[-1]


def drop_parameters(lead: str, code: str, function: str, lost: set[int]) -> tuple[str, str]:
    if not (found := parameters_of(code, function)):
        return lead, code
    span, parameters = found
    kept = [it for position, it in enumerate(parameters) if position not in lost]
    for parameter in parameters:
        if parameter not in kept and f"{function}() - " in lead:
            lead = drop_doc(lead, name_of(parameter))
    return lead, code[:span.start] + one_line(", ".join(kept)) + code[span.stop:]
