"""A claim without a model."""

from __future__ import annotations

from collections.abc import Iterable

from .. import limits
from ..judging.ledger import verify
from ..judging.letters import lone_claim
from .results import Verdict, Verdicts


def check(
    formula: str,
    let: Iterable[str] = (),
    assume: Iterable[str] = (),
    symbols: Iterable[str] = (),
    timeout: float = limits.CLAIM_SECONDS,
) -> Verdict:
    """Judge one formula. An unknown letter is any real number; F, R, f, λ and Λ are one lifetime's."""
    return Verdicts(verify(lone_claim(formula, let, assume, symbols), timeout))[""]
