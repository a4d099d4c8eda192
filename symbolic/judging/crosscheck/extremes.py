"""Whether g has a maximum or a minimum, from the signs of h along a grid and the values of g."""

from __future__ import annotations

import itertools
from contextlib import suppress
from itertools import pairwise

from flint import fmpq

from ...latex.syntax import Name
from ...latex.terms import Term, from_model
from ...latex.vocabulary import AGE
from .approach import Function, solve
from .evaluator import Scope
from .numbers import INFINITE, NotEvaluated, add, is_exact, sign_of

_GRID = sorted(
    {
        *(fmpq(k, 8) * fmpq(2) ** j for k in (8, 10, 13) for j in range(-8, 7)),
        *(fmpq(10) ** k for k in (-40, -12, -6, -4, 3, 4, 6, 12, 40)),
    }
)
_SHAPES = {
    "+": "only rises",
    "-": "only falls",
    "": "is flat",
    "-+": "falls, then rises",
    "+-": "rises, then falls",
}


def curve(name: str, scope: Scope) -> Function:
    """One of the model's functions of age, also at 0 and at infinity."""
    meaning = scope.instance.theory.own(Name(name), {})
    if meaning is None:
        raise NotEvaluated
    return scope.along(
        Term("call", (from_model(meaning.body), from_model(AGE)), meaning.variables, of_ages=True), AGE
    )


def has_extreme(phrase: str, scope: Scope) -> tuple[bool | None, str]:
    """With the shape in words. The extreme must be global, and attained at a finite positive age."""
    g, h, up = curve("g", scope), curve("h", scope), 1 if phrase.endswith("maximum") else -1
    signed = []
    for age in (fmpq(0), *(age * scope.instance.scale for age in _GRID), INFINITE):
        with suppress(NotEvaluated):
            if sign := sign_of(h(age)):
                signed.append((age, sign))
    pattern = "".join("+" if sign > 0 else "-" for sign, _ in itertools.groupby(sign for _, sign in signed))
    shape = f"with these values g {_SHAPES.get(pattern, 'has slopes of the signs ' + ' '.join(pattern))}"
    peaks = [(a, b) for (a, before), (b, after) in pairwise(signed) if (before, after) == (up, -up)]
    if not peaks or (phrase.startswith("one") and len(peaks) > 1):
        return (False if signed or is_exact(h(scope.instance.scale)) else None), shape
    # An end is a rival only if g does not improve on leaving it.
    rivals = [age for age, sign in ((fmpq(0), -signed[0][1]), (INFINITE, signed[-1][1])) if sign == up]
    tops = [g(solve(h, peak)) for peak in peaks] if rivals else []
    return all(any(sign_of(add([top, -g(end)])) == up for top in tops) for end in rivals), shape
