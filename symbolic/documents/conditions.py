"""A manuscript's inequalities: those that it supposes, and equivalences between them."""

from __future__ import annotations

import re
from dataclasses import replace

from ..models.records import Claim
from .definitions import keys_in, own_meaning
from .settings import Settings
from .trial import FOR_AVAILABILITY, Outcome, Referee

CONDITION = "a condition, which the text may not assert"
_MOST_KEPT = 40


class Conditions:
    def __init__(self, referee: Referee):
        self._referee = referee
        self._orderings: list[str] = []

    def note(self, text: str) -> bool:
        """Whether an inequality is about parameters alone. Plain orderings become standing assumptions."""
        vocabulary = self._referee.vocabulary
        keys = keys_in(text, vocabulary)
        if not keys or not all(
            key.name.base in ("z", "ET", "w") and own_meaning(vocabulary, key) for key in keys
        ):
            return False
        if not re.search(r"[-+−/(]", text) and text not in self._orderings:
            self._orderings = [*self._orderings, text][-_MOST_KEPT:]
        return True

    def _contexts(self, plain: Claim, settings: Settings) -> dict[Claim, str]:
        """Without a comment, the assumptions may be the signs or all orderings printed so far."""
        contexts = {plain: ""}
        signs = [ordering for ordering in self._orderings if ordering.endswith(" 0")]
        for some in () if settings.assume else filter(None, (signs, self._orderings)):
            contexts[replace(plain, assume=(*plain.assume, *some))] = (
                f"under {', '.join(some)}, printed before it"
            )
        rewards = re.search(r"[zw]_|gamma|γ", " ".join([plain.formula, *plain.let]))
        if self._referee.has_states and not settings.criterion and not rewards:
            contexts[replace(plain, criterion="availability")] = FOR_AVAILABILITY
        return contexts

    def equivalence(self, plain: Claim, settings: Settings) -> Outcome:
        """A false one may only lack an assumption given in words, unless a misprint in it can be shown."""
        referee, contexts = self._referee, self._contexts(plain, settings)
        for claim, note in contexts.items():
            if referee.verdict(claim).holds:
                return claim, referee.verdict(claim).noting(note)
        for claim in [*list(contexts)[1:], plain]:
            if referee.verdict(claim).verdict == "refuted":
                verdict = referee.corrected(claim)
                if settings.assume or settings.strict or "reverse" not in (verdict.edit or "reverse"):
                    return claim, verdict.noting(contexts[claim] if claim.assume != plain.assume else "")
        if referee.verdict(plain).verdict == "refuted":
            return "false without further assumptions; give the text's own in a `symbolic: assume` comment"
        return referee.unsettled(plain, settings.strict)
