# SPDX-License-Identifier: GPL-2.0
"""Simplifies the body of a function in which some names are known to be constant."""

from __future__ import annotations

import re

from expressions import ABSENT, ASSIGNMENT, Constant, Facts, fold
from text import code_of, count, dedent, indent, one_line, outline, split_list, statements_of

COMPOUND = r"(if|for|while|do|\w*for_each\w*)\b"
BRANCH = r"(?m)(?:^|(?<=} ))(else|do|(?:else )?\w+ ?\(\0*\))(?: {(\0*)}|((?:\n\t.*)+))"
DECLARATION = (r"(?!return\b)((?:static |const |unsigned |struct |enum )*\w+ (?:const )?)"
               r"(\**\w+[ ,;\[][\s\S]*|\**\w+;)")
# These only ask, so they may go along with the statement that asks.
QUESTION = r"_(is|has|can)_"


def zero_of(kind: str) -> str:
    return "NULL" if "*" in kind else "false" if re.search(r"\bbool\b", kind) else "0"


def variable_of(declarator: str) -> str:
    return re.findall(r"\w+", declarator.partition("[")[0])[-1]


def changes(code: str, name: str) -> int:
    """Counts the places that may give a variable a new value."""
    own = rf"(?<![\w.])(?<!->){name}"
    return len(re.findall(rf"{own}(?:{ASSIGNMENT}|\+\+|--)|(?:&|\+\+|--){name}\b(?!->)",
                          code_of(code)))


def branches_of(code: str) -> tuple[list[tuple[str, str]], str]:
    """Returns the head and the body of each branch, and what follows the last."""
    matches = list(re.finditer(BRANCH, outline(code)))
    return ([(code[it.start(1):it.end(1)], dedent(code[slice(*it.span(it.lastindex or 0))]))
             for it in matches], code[matches[-1].end():])


def join_branches(branches: list[tuple[str, str]], braced: bool) -> str:
    bodies = [list(statements_of(body)) for _, body in branches]
    if any(len(it) != 1 or braced and (it[0][0] or "\n" in it[0][1]) for it in bodies):
        return " ".join(f"{head} {{\n{indent(body)}\n}}" for head, body in branches)
    return "\n".join(f"{head}\n{indent(body)}" for head, body in branches)


def condition_of(head: str) -> str:
    return head[head.index("(") + 1:-1]


def negated(condition: str) -> str:
    if " " in outline(condition):
        return f"!({condition})"
    return condition[1:] if condition[0] == "!" else f"!{condition}"


def fold_head(head: str, facts: Facts) -> str:
    """Returns the head of a branch or a loop, or its condition if that is constant."""
    if not facts.touch(head):
        return head
    if not re.match(r"(else if|if|for|while) ", head):
        return fold(head, facts)
    clauses = [fold(it, facts) for it in condition_of(head).split(";")]
    condition = clauses[len(clauses) // 2]
    if isinstance(condition, Constant):
        return condition
    return f"{head[:head.index('(')]}({'; '.join(clauses).rstrip()})"


def take_branch(code: str, facts: Facts) -> str | None:
    """Returns what runs in place of an "if" whose first condition is constant."""
    if not code.startswith("if ("):
        return None
    (head, body), *others = branches_of(code)[0]
    condition = fold_head(head, facts)
    if not isinstance(condition, Constant):
        return None
    if condition or not others:
        return body if condition else ""
    if others[0][0] == "else":
        return others[0][1]
    return join_branches([(others[0][0][len("else "):], others[0][1]), *others[1:]], False)


def fold_compound(code: str, facts: Facts, returns: str) -> str:
    branches, tail = branches_of(code)
    kept = []
    for old_head, old_body in branches:
        head, body = fold_head(old_head, facts), fold_block(old_body, facts, returns)
        if not isinstance(head, Constant):
            kept.append((head, body))
        elif head:
            kept.append(("else", body))
            break

    while kept and not kept[-1][1]:
        head = kept.pop()[0]
        if re.fullmatch(r"if \(stp_\w+\([^()]*\)\)", head) and not re.search(QUESTION, head):
            return condition_of(head) + ";"
    if len(kept) == 2 and not kept[0][1] and kept[1][0] == "else":
        kept = [(f"if ({negated(condition_of(kept[0][0]))})", kept[1][1])]
    if kept == branches:
        return code
    code = join_branches(kept, "{" in outline(code)) + tail
    return "" if code == "if (!ret)\n\tret = 0;" else code


def fold_simple(code: str, facts: Facts, returns: str) -> str:
    if code.startswith("return "):
        value = fold(code[len("return "):-1], facts)
        return f"return {zero_of(returns) if value is ABSENT else value};"
    if declaration := re.fullmatch(DECLARATION, code):
        return fold_declaration(declaration[1], declaration[2][:-1], facts)

    # A call without a result only works on what it gets the address of.
    if call := re.fullmatch(r"(\w+)\((\0*)\);", outline(code)):
        for position, argument in enumerate(split_list(code[slice(*call.span(2))])):
            if position not in facts.lost.get(call[1], ()) and argument[0] == "&" and \
                    fold(argument, facts) is ABSENT:
                return ""

    value = fold(code[:-1], facts)
    return "" if isinstance(value, Constant) else value + ";"


def fold_declaration(kind: str, declarators: str, facts: Facts) -> str:
    kept = []
    for declarator in split_list(declarators):
        name, equals, value = one_line(declarator).partition(" = ")
        value = fold(value, facts)
        if facts.variable(variable_of(name)) is None:
            kept.append(name + equals + (zero_of(kind + name) if value is ABSENT else value))
    return f"{kind}{', '.join(kept)};" if kept else ""


def fold_block(block: str, facts: Facts, returns: str) -> str:
    """A variable that is set to a constant is followed until it may be set again."""
    waiting = list(statements_of(block))
    known: dict[str, Constant] = {}
    unread: set[str] = set()
    done = gap = ""

    while waiting:
        lead, old = waiting.pop(0)
        gap = gap or "\n" * lead.startswith("\n")
        unread = {name for name in unread if not count(name, old)}
        if (branch := take_branch(old, facts.including(known))) is not None:
            waiting[:0] = statements_of(branch)
            continue

        for name in [name for name in known if changes(old, name)]:
            value = known.pop(name)
            if not re.match(rf"(do {{\s*)?{name} = ", old):
                done += f"{gap}{name} = {value};\n"
                gap = ""

        now = facts.including(known)
        assignment = re.fullmatch(r"(\w+) = ([\s\S]*);", old)
        if not now.touch(old):
            code = old
        elif re.match(COMPOUND, old):
            code = fold_compound(old, now, returns)
        elif assignment and now.variable(assignment[1]) is None and \
                isinstance(result := fold(assignment[2], now), Constant):
            known[assignment[1]] = result
            unread.add(assignment[1])
            continue
        else:
            code = fold_simple(old, now, returns)

        if code != old and re.fullmatch(r"return \w+;", code):
            lead = ""
        if code:
            done += gap + lead.lstrip("\n") + (old if code == one_line(old) else code) + "\n"
            gap = ""
        if code.startswith("return"):
            return done.strip("\n")
    return (done + "".join(f"{name} = {known[name]};\n" for name in sorted(unread))).strip("\n")


def idle_variables(body: str, original: str) -> dict[str, Constant]:
    """Returns the local variables that have become constant, or have lost their use."""
    idle = {}
    for _, code in statements_of(body):
        if not (declaration := re.fullmatch(DECLARATION, code)):
            continue
        for declarator in split_list(declaration[2][:-1]):
            name, _, value = one_line(declarator).partition(" = ")
            name = variable_of(name)
            if count(name, body) == 1:
                idle[name] = ABSENT
            elif re.fullmatch(r"0|false|true|NULL|KTIME_MAX", value) and \
                    changes(body, name) == 1 and body != original:
                idle[name] = Constant(value) or ABSENT
    return idle


def shorten_ending(body: str) -> str:
    """Returns a last result directly, where nothing is left to do between."""
    body = re.sub(r"(?m)^if \((\w+)\)\n\treturn \1;\n+return 0;\Z", r"return \1;", body)
    body = re.sub(r"(?m)^(?:int )?(\w+) = ([^;]*);\n+return \1;\Z",
                  lambda ending: f"return {one_line(ending[2])};", body)
    body = re.sub(r"(?m)^(if .*(?:\n .*)*) {\n\tret = (.*);\n\treturn ret;\n}$",
                  r"\1\n\treturn \2;", body)
    return re.sub(r"\n*return;\Z", "", body) if not body.endswith("\treturn;") else body


def fold_body(original: str, facts: Facts, returns: str) -> str:
    """The body is without its braces and its indentation, and "returns" is the function's type."""
    body, previous = fold_block(original, facts, returns), original
    while body != previous:
        previous = body
        body = shorten_ending(body)
        body = fold_block(body, Facts({}, {}, idle_variables(body, original)), returns)
    return body
