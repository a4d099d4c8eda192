"""Named functions such as ln and max, with or without brackets."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from . import matrices
from .choices import Option
from .grammar import Item, listed
from .scopes import is_differential, is_operator
from .terms import (
    Term,
    applied,
    constant,
    over,
)

if TYPE_CHECKING:
    from .expressions import Expressions


def read_function(reader: Expressions, items: list[Item], k: int) -> tuple[Term, int]:
    head, name = items[k], items[k].atom.value
    base = next((part for mark, _, part in head.scripts if mark == "_"), None)
    if k + 1 == len(items) or items[k + 1].op or (base is not None and name != "log") or name == "Var":
        raise reader.fail(f"{name} needs its arguments in brackets, and takes no subscript", head)
    head = replace(head, scripts=[script for script in head.scripts if script[0] != "_"])
    if (
        name in ("sin", "cos", "tan")
        and head.scripts
        and reader.quoted(head).replace(" ", "").endswith("-1}")
    ):
        name, head = "arc" + name, replace(head, scripts=[])
    operand = items[k + 1]
    if (
        operand.atom.kind == "group"
        and len(operand.atom.children) == 3
        and operand.atom.children[0].value != "|"
    ):
        args, end = [reader.value(part) for part in listed(operand.atom)], k + 2
        if (
            len(args) == 1
            and operand.scripts
            and name in ("ln", "log")
            and not _power_is_outside(reader, head, operand)
        ):
            args, operand = [reader.scripted(args[0], operand)], replace(operand, scripts=[])
    else:
        end = _bare_argument(reader, items, k)
        args, operand = [reader.product(items[k + 1 : end])], replace(operand, scripts=[])
    if name == "exp" and len(args) == 1 and args[0].is_matrix:
        return reader.scripted(matrices.exponential(reader, args[0], operand), operand), end
    if (len(args) > 1) != (name in ("max", "min")) or any(arg.is_matrix != (name == "det") for arg in args):
        raise reader.fail(f"{name} cannot take these arguments", head)
    if name == "det":
        value = matrices.determinant(reader, args[0], operand)
    elif name == "log":
        options = Option("log read as the natural logarithm"), Option("log read to the base 10", remote=True)
        radix = (
            reader.scalar(base) if base else constant(10) if reader.choices.choose("log", *options) else None
        )
        value = over(applied("ln", *args), applied("ln", radix)) if radix else applied("ln", *args)
    else:
        value = applied(name, *args)
    return reader.scripted(reader.scripted(value, operand), head), end


def _power_is_outside(reader: Expressions, head: Item, operand: Item) -> bool:
    said = f"the exponent of {reader.quoted(head, operand)} read as"
    return not reader.choices.choose(
        ("exponent", head.start), Option(f"{said} outside"), Option(f"{said} inside")
    )


def _bare_argument(reader: Expressions, items: list[Item], k: int) -> int:
    """Where an argument without brackets ends: `\\ln 2 x` may take one factor or both."""
    short = end = reader.unit(items, k + 1)[1]
    while end < len(items) and not (items[end].op or is_operator(items[end]) or is_differential(items, end)):
        end += 1
    if end < len(items) and items[end].op == "/" and not is_operator(items[end]):
        said, last = f"{items[k].atom.value} read as acting on", reader.unit(items, end)[1]
        options = Option(f"{said} what is before the slash"), Option(f"{said} the quotient", remote=True)
        if reader.choices.choose(("quotient", items[k].start), *options):
            return last
    if end == short:
        return end
    said = f"{items[k].atom.value} read as acting on"
    reaches = (Option(f"{said} {reader.quoted(items[k + 1], items[stop - 1])}") for stop in (end, short))
    return short if reader.choices.choose(("argument", items[k].start), *reaches) else end
