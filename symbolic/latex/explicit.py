"""A formula as it was read, in LaTeX: every product has its dot, and every operator its brackets."""

from __future__ import annotations

import re
from collections.abc import Sequence

from sympy import Symbol

from .printer import Printer
from .syntax import Compare, Fact, Join, Statement
from .terms import Term
from .typeset import function_name
from .vocabulary import AGE

_RELATIONS = {"≠": r"\ne", "≤": r"\le", "≥": r"\ge", "≈": r"\approx"}
_CONNECTIVES = {"and": r"\land", "or": r"\lor", "iff": r"\iff", "implies": r"\implies"}
_FUNCTIONS = {
    "gamma": r"\Gamma",
    "uppergamma": r"\Gamma",
    "lowergamma": r"\gamma",
    "beta": "B",
    "Phi": r"\Phi",
    "phi": r"\phi",
}
_MOST_TERMS = 12


def _letter(symbol: Symbol) -> str:
    accent, _, name = symbol.name.rstrip("'").rpartition(" ")
    base, mark, index = ("T" if symbol == AGE else Printer()(Symbol(name))).partition("_")
    return (rf"\{accent}{{{base}}}" if accent else base) + mark + index


def _bracketed(term: Term, *loose: str) -> str:
    loose += ("add", "negative", "integral", "sum", "prod", "limit", "derivative")
    return (
        f"({explicit(term)})" if term.op in loose and len(term.args) > (term.op == "add") else explicit(term)
    )


def _sum(terms: Sequence[Term]) -> str:
    def signed(term: Term) -> str:
        inner = term.args[0] if term.op == "negative" else term
        return ("- " if inner is not term else "+ ") + (
            f"({explicit(inner)})" if inner.op == "add" else explicit(inner)
        )

    if len(terms) > 40 * _MOST_TERMS:
        return rf"{_sum(terms[:2])} + \dots {signed(terms[-1])}"
    return " ".join(map(signed, terms)).removeprefix("+ ") or "0"


def explicit(term: Term) -> str:
    args = term.args
    if term.op in ("call", "inverse"):
        return f"{term.label}({', '.join(map(explicit, args[1:]))})"
    if term.label:
        return (
            re.sub(r"(?<=\d)[eE]\+?(-?\d+)$", r" \\cdot 10^{\1}", term.label)
            if term.op == "number"
            else term.label
        )
    if term.op == "function" and term.data.startswith("Matrix"):
        return rf"\mathrm{{entry}}_{{{args[0].data + 1},{args[1].data + 1}}}"
    match term.op:
        case "symbol":
            return _letter(term.data)
        case "model":
            return Printer()(term.data)
        case "named":
            return explicit(args[0])
        case "add":
            return _sum(args)
        case "negative":
            return "-" + _bracketed(args[0])
        case "product":
            return r" \cdot ".join(_bracketed(arg) for arg in args) or "1"
        case "quotient":
            return rf"\frac{{{explicit(args[0])}}}{{{explicit(args[1])}}}"
        case "power":
            base = _bracketed(args[0], "product", "quotient", "power", "function", "root", "at")
            base = f"({base})" if args[0].op != "call" and re.search(r"\^|'|^ET", args[0].label) else base
            return f"{base}^{{{explicit(args[1])}}}"
        case "root":
            return rf"\sqrt{'' if term.data == 2 else f'[{term.data}]'}{{{explicit(args[0])}}}"
        case "matrix":
            rows = (args[k : k + term.data[1]] for k in range(0, len(args), term.data[1]))
            return (
                r"\begin{bmatrix} "
                + r" \\ ".join(" & ".join(map(explicit, row)) for row in rows)
                + r" \end{bmatrix}"
            )
        case "function":
            return _function(term.data, args)
    return _operator(term)


def _function(name: str, args: Sequence[Term]) -> str:
    shown = list(map(explicit, args))
    if name == "abs":
        return f"|{shown[0]}|"
    if name == "factorial":
        return _bracketed(args[0], "product", "quotient", "power") + "!"
    if name == "binomial":
        return rf"\binom{{{shown[0]}}}{{{shown[1]}}}"
    return f"{_FUNCTIONS.get(name) or function_name(name)}({', '.join(shown)})"


def _operator(term: Term) -> str:
    letter, operand, *rest = _letter(term.data), *map(explicit, term.args)
    if term.op == "derivative":
        return rf"\frac{{d}}{{d {letter}}} [{operand}]"
    if term.op == "at":
        return f"[{operand}]_{{{letter} = {rest[0]}}}"
    if term.op == "limit":
        side = {"1": "^+", "-1": "^-"}.get(rest[1], "")
        return rf"\lim_{{{letter} \to {rest[0]}{side}}} [{operand}]"
    if term.op == "integral":
        return rf"\int_{{{rest[0]}}}^{{{rest[1]}}} [{operand}] \, d {letter}"
    return rf"\{term.op}_{{{letter} = {rest[0]}}}^{{{rest[1]}}} [{operand}]"


def stated(statement: Statement, nested: bool = False) -> str:
    if isinstance(statement, Compare):
        left, right = explicit(statement.left), explicit(statement.right)
        return f"{left} {_RELATIONS.get(statement.op, statement.op)} {right}"
    if isinstance(statement, Join) and statement.whole:
        return stated(statement.whole)
    if not isinstance(statement, Join):
        if statement.label or isinstance(statement, Fact):
            return statement.label
        text = rf"{stated(statement.body)} \text{{ for all }} {_letter(statement.variable)}"
    elif len(statement.parts) == 1 and statement.op != "not":
        return stated(statement.parts[0], nested)
    elif not statement.parts:
        return rf"\text{{{'true' if statement.op == 'and' else 'false'}}}"
    else:
        shown = [stated(part, True) for part in statement.parts[:_MOST_TERMS]]
        shown += [r"\dots"] if len(statement.parts) > _MOST_TERMS else []
        text = (
            rf"\lnot {shown[0]}" if statement.op == "not" else f" {_CONNECTIVES[statement.op]} ".join(shown)
        )
    return f"({text})" if nested else text
