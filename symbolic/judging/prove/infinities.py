"""A limiting rate or an improper integral may be infinite. Each way that it can be is a case of its own."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr, S

from ...calculus.limits import limit
from ...calculus.signs import Signs
from ...calculus.values import (
    ENDS,
    UNKNOWN,
    ByEnd,
    Diverges,
    Improper,
    Unresolved,
    in_case,
    infinite_sign,
    limiting_rates,
)
from ...latex.syntax import Compare, Every, Fact, Leaf, Statement, all_of, any_of, mapped, rewritten
from ..theory import Theory
from .arithmetic import RELATIONS
from .goal import Goal
from .theorems import signed


@dataclass(frozen=True)
class Case:
    """The goal with every comparison between finite numbers. The `unbounded` quantities are infinite."""

    goal: Goal
    unbounded: tuple[Expr, ...]


def cases_of(goal: Goal) -> Iterator[Case]:
    """A proof for all finite values covers an infinite one that enters linearly, unless ∞ is printed."""
    sides = [*goal.sides, *goal.divisors]
    forked = {part.args[0] for side in sides for part in side.atoms(ByEnd)}
    doubtful = forked.union(*(limiting_rates(side) | side.atoms(Improper) for side in sides))
    printed = any(infinite_sign(side) is not None for side in sides) or any(
        side.has(Diverges) for side in sides
    )
    split = [
        one
        for one in sp.ordered(doubtful)
        if one in forked or printed or not all(_is_linear(side, one) for side in sides)
    ]
    if len(split) > 4:
        raise Unresolved("too many quantities here may be infinite")
    for ends in itertools.product(*(ENDS if one in forked else ENDS[1:] for one in split)):
        chosen = dict(zip(split, ends, strict=True))

        def pick(side: Expr, chosen: Mapping[Expr, str] = chosen) -> Expr:
            for rate in forked:
                side = in_case(side, rate, chosen[rate])
            return side

        signs = [
            signed("=" if chosen[one] == "zero" else ">", one)
            for one in sp.ordered(forked)
            if chosen[one] != "infinite"
        ]
        unbounded = tuple(one for one, end in chosen.items() if end == "infinite")
        divisors = [pick(divisor) for divisor in goal.divisors]
        if 0 in divisors:
            continue
        premises, conclusion = (
            with_limits(mapped(s, pick), unbounded, goal.theory) for s in (goal.premises, goal.conclusion)
        )
        finite = tuple(
            d for d in divisors if not d.has(*unbounded, UNKNOWN, Diverges, S.Infinity, S.NegativeInfinity)
        )
        yield Case(
            replace(goal, premises=all_of(premises, *signs), conclusion=conclusion, divisors=finite),
            unbounded,
        )


def _is_linear(side: Expr, quantity: Expr) -> bool:
    mark = sp.Dummy()
    return not side.has(quantity) or not side.xreplace({quantity: mark}).diff(mark).has(mark)


def with_limits(
    statement: Statement, unbounded: Collection[Expr] = (), theory: Theory | None = None
) -> Statement:
    """Settle each comparison with infinity, given that only the quantities in `unbounded` are infinite.

    A comparison that is linear in one of them is read as holding for all its large values. One that no rule
    covers becomes a fact of which nothing is known.
    """
    marks = {quantity: sp.Dummy() for quantity in unbounded}

    def linear(expr: Expr) -> tuple[Expr, Expr]:
        """The slope in the infinite quantity, and the rest."""
        present = expr.free_symbols & set(marks.values())
        if len(present) > 1:
            raise Unresolved
        return (
            (expr.diff(*present), expr.xreplace(dict.fromkeys(present, S.Zero)))
            if present
            else (S.Zero, expr)
        )

    def settled_side(side: Expr) -> Expr:
        side = side.xreplace(marks)
        for mark in marks.values():
            if not _is_linear(side, mark):
                side = limit(side, mark, S.Infinity, Signs(frozenset(theory.positive if theory else ())))
        if side.has(UNKNOWN, S.NaN, S.ComplexInfinity) or (
            infinite_sign(side) is None
            and side.has(Diverges, S.Infinity, S.NegativeInfinity)
            and not side.has(sp.Integral)
        ):
            raise Unresolved
        return side

    def settled(leaf: Compare) -> Statement:
        left, right = settled_side(leaf.left), settled_side(leaf.right)
        signs = [infinite_sign(left), infinite_sign(right)]
        if signs == [None, None]:
            if not (left - right).has(*marks.values()):
                return (
                    replace(leaf, left=left, right=right)
                    if not left.has(*marks.values())
                    else signed(leaf.op, left - right)
                )
            slope, rest = linear(left - right)
            return any_of(
                all_of(signed("≠", slope), signed(leaf.op, slope)),
                all_of(signed("=", slope), signed(leaf.op, rest)),
            )
        # Each side is -1, 0 or 1 times infinity, and the sides compare as those signs do.
        a, b = (
            linear(side)[0] if sign is None else sign for sign, side in zip(signs, (left, right), strict=True)
        )
        ops = {-1: "<", 0: "=", 1: ">"}
        pairs = [(i, j) for i in ops for j in ops if RELATIONS[leaf.op](i, j)]
        return any_of(*(all_of(signed(ops[i], a), signed(ops[j], b)) for i, j in pairs))

    def rewrite(leaf: Leaf) -> Statement:
        if isinstance(leaf, Every):
            return replace(leaf, body=rewritten(leaf.body, rewrite))
        try:
            return settled(leaf) if isinstance(leaf, Compare) else leaf
        except Unresolved:
            return Fact(f"unknown {sp.Dummy().dummy_index}")

    return rewritten(statement, rewrite)
