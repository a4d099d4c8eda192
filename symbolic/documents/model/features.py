"""What a formula looks like once a model has read it. Reading can hang, so a worker answers."""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp

from ...calculus.values import Unresolved, in_general
from ...errors import InputError
from ...judging.claims import Judge
from ...judging.prove.goal import goal_of
from ...judging.readings import printed_readings
from ...latex.syntax import comparisons, mapped
from ...latex.vocabulary import Vocabulary
from ...lifetimes.ageing import AgeFunction
from ...models.records import Claim


class Features(NamedTuple):
    # Such as β = 2, g'(x) = 0, a matrix of numbers or a formula for the lifetime.
    gives_data: bool = False
    # Its sides are made of much the same symbols, so that it is about the same thing.
    resembles: bool = False
    # The model's side holds rewards and the printed side none, as where availability is meant.
    lacks_rewards: bool = False


def _ingredients(value: sp.Expr, vocabulary: Vocabulary) -> set[str]:
    value = vocabulary.expanded(value)
    calls = {call.name.replace("R", "F") + "()" for call in value.atoms(AgeFunction)}
    return {symbol.name for symbol in value.free_symbols - vocabulary.ages} | calls


def _resembles(theirs: set[str], ours: set[str]) -> bool:
    families = [sorted(name.partition("_")[0] for name in names) for names in (theirs, ours)]
    # In a short formula, such as C = ET_2, one wrong index leaves nothing in common but the letters.
    if families[0] == families[1]:
        return True
    return 3 * len(theirs & ours) >= len(theirs | ours) and ("ET" in families[0]) == ("ET" in families[1])


def features_of(judge: Judge, claim: Claim) -> Features:
    for theory in judge.theories(claim):
        try:
            goal = goal_of(printed_readings(claim, theory)[0])
            links = comparisons(mapped(goal.conclusion, in_general))
        except (InputError, Unresolved, ZeroDivisionError):
            continue
        ours, theirs = (
            _ingredients(sp.Tuple(*(getattr(link, side) for link in links)), goal.theory)
            for side in ("left", "right")
        )
        is_finite = all(link.right.is_finite is not False for link in links)
        rewards = [any(name.startswith("z_") for name in names) for names in (ours, theirs)]
        return Features(
            bool(ours and not theirs and is_finite),
            not goal.theory.labels or _resembles(theirs, ours),
            rewards == [True, False],
        )
    return Features()
