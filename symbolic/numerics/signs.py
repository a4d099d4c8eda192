"""The shapes that g can take, from the sign of h.

h'(x) = λ'(x) (α ET(x) + γ), so for a monotone rate h turns at most once, where α ET(x) + γ = 0.
Its values at 0, at the turn and at infinity then fix every sign change.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

from sympy import And, Eq, Expr, Not, Or
from sympy.logic.boolalg import Boolean

# Each shape of the profit: when it occurs, in terms of h at 0, at its turn and at infinity, and what is best.
CASES = {
    "one maximum": ("positive, then negative", "replace at the root of h"),
    "never replace": ("never negative", "never replace"),
    "replace at once": ("never positive", "replace at once"),
    "one minimum": ("negative, then positive", "the better of the two ends"),
    "a minimum and a maximum": (
        "of one sign at both ends and of the other at the turn",
        "replace where h falls through 0",
    ),
    "flat": ("0 throughout", "any age"),
}


def sign_cases(start: Expr, turn: Expr, end: Expr) -> dict[str, Boolean]:
    """All cases, from h(0+), h at its turn (h(0+) again if it has none) and h(∞). Exactly one holds."""

    values = (start, turn, end)
    up, down = ([sign * value > 0 for value in values] for sign in (1, -1))
    both = Or(And(up[0], down[1], up[2]), And(down[0], up[1], down[2]))
    pairs = ((0, 1), (0, 2), (1, 2))
    conditions = (
        And(Or(*(And(up[i], down[j]) for i, j in pairs)), Not(both)),
        And(Or(*up), Not(Or(*down))),
        And(Or(*down), Not(Or(*up))),
        And(Or(*(And(down[i], up[j]) for i, j in pairs)), Not(both)),
        both,
        And(*(Eq(value, 0) for value in values)),
    )
    return dict(zip(CASES, conditions, strict=True))


def sign_pattern(values: Iterable[float]) -> str:
    """The signs of `values` without zeros and repeats, such as `+-`."""
    return "".join(sign for sign, _ in groupby("+" if value > 0 else "-" for value in values if value))


def shape_name(pattern: str, minimised: bool = False) -> str:
    """The case for the sign pattern of the profit's slope. A cost has the mirror image."""
    peak, dip = ("minimum", "maximum") if minimised else ("maximum", "minimum")
    names = {
        "": "flat",
        "+": "never replace",
        "-": "replace at once",
        "+-": f"one {peak}",
        "-+": f"one {dip}",
    }
    return names.get(pattern, "a minimum and a maximum" if len(pattern) == 3 else "several extremes")
