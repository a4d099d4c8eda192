"""What a formula looks like once it is read. Reading can hang, so a worker answers these questions."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import sympy as sp

from ..calculus.values import Unresolved, in_general
from ..errors import InputError
from ..judging.claims import Judge
from ..judging.prove.goal import goal_of
from ..judging.readings import printed_readings
from ..judging.theory import Theory
from ..latex.syntax import Compare, comparisons, mapped
from ..models.records import Claim
from .definitions import ingredients, resembles

Feature = Callable[[Sequence[Compare], Theory], bool]


def has_feature(judge: Judge, claim: Claim, feature: Feature) -> bool:
    theories = judge.theories(claim)
    for theory in theories:
        try:
            goal = goal_of(printed_readings(claim, theory)[0])
            links = comparisons(mapped(goal.conclusion, in_general))
        except (InputError, Unresolved, ZeroDivisionError):
            continue
        return feature(links, goal.theory)
    return feature([], theories[0])


def reading_fault(judge: Judge, claim: Claim) -> str:
    """Why a claim cannot be read, if it cannot."""
    try:
        printed_readings(claim, judge.theories(claim)[0])
    except (InputError, Unresolved) as error:
        return str(error)
    return ""


def needs_rewards(links: Sequence[Compare], theory: Theory) -> bool:
    """The model's side holds rewards and the printed side none, as where availability is meant."""
    if not links:
        return False
    sides = [ingredients(side, theory) for side in (links[0].left, links[-1].right)]
    return [any(name.startswith("z_") for name in names) for names in sides] == [True, False]


def sets_a_number(links: Sequence[Compare], theory: Theory) -> bool:
    """Such as β = 2 or g'(x) = 0: a value or a condition, not an identity."""
    return (
        len({link.right_span for link in links}) == len(links) > 0
        and links[-1].right.is_Rational
        and not links[0].left.is_number
    )


def is_data(links: Sequence[Compare], theory: Theory) -> bool:
    """A matrix of numbers, or a lifetime given by a formula."""
    return (
        all(not ingredients(link.right, theory) for link in links)
        and any(ingredients(link.left, theory) for link in links)
        and all(link.right.is_finite is not False for link in links)
    )


def resembles_model(links: Sequence[Compare], theory: Theory) -> bool:
    if not links:
        return False
    left, right = (sp.Tuple(*(getattr(link, side) for link in links)) for side in ("left", "right"))
    derived = left if len({link.left_span for link in links}) == 1 else links[0].left
    return not theory.labels or resembles(right, derived, theory)


def only_lifetime(links: Sequence[Compare], theory: Theory) -> bool:
    """It relates functions of the lifetime, and nothing else."""
    return all(name.endswith("()") for link in links for name in ingredients(link.right, theory))
