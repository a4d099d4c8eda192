"""One equation of a manuscript, judged in each context in which its author may mean it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..judging.isolated import IsolatedJudge
from ..judging.stopped import Stopped
from ..judging.verdict import Verdict
from ..latex.syntax import Name
from ..models.records import Claim
from .definitions import Definition, Equation, in_order, safe_tokens
from .features import Feature, has_feature, needs_rewards
from .settings import Settings

# A verdict, or the reason for a skip.
Outcome = tuple[Claim, Verdict] | str
FOR_AVAILABILITY = "holds for availability, not for profit in general"
# Names that vanish or turn trivial for availability, so that nobody prints them there.
_OF_REWARDS = {Name("A", "1"), Name("B", "1"), Name("C", "1"), Name("gamma")}


class Referee:
    """Remembers verdicts, as an audit may go through a manuscript more than once."""

    def __init__(self, judge: IsolatedJudge, let: Sequence[str], assume: Sequence[str]):
        self.judge, self.let, self.assume = judge, tuple(let), tuple(assume)
        self.vocabulary = judge.theories(Claim("", ""))[0]
        self.has_states = bool(self.vocabulary.labels)
        self._verdicts: dict[Claim, Verdict] = {}
        self._corrected: dict[Claim, Verdict] = {}
        self._features: dict[tuple[Claim, Feature], bool] = {}

    def claim(self, text: str, definitions: Sequence[Definition], settings: Settings) -> Claim:
        let = (*self.let, *settings.let, *(definition.text for definition in in_order(definitions)))
        return Claim(
            "",
            text,
            let,
            (*self.assume, *settings.assume),
            criterion=settings.criterion,
            separate_exits=settings.separate_exits,
        )

    def verdict(self, claim: Claim) -> Verdict:
        if claim not in self._verdicts:
            self._verdicts[claim] = self.judge.judge(claim)
        return self._verdicts[claim]

    def unsettled(self, claim: Claim, strict: bool) -> Outcome:
        verdict = self.verdict(claim)
        if strict:
            return claim, verdict
        return f"{'not read' if verdict.verdict == 'unreadable' else 'not settled'}: {verdict.reason}"

    def corrected(self, claim: Claim) -> Verdict:
        if claim not in self._corrected:
            self._corrected[claim] = self.judge.corrected(claim, self.verdict(claim))
        return self._corrected[claim]

    def has(self, claim: Claim, feature: Feature) -> bool:
        """A formula that cannot be worked out in time has no feature."""
        if (claim, feature) not in self._features:
            try:
                self._features[claim, feature] = self.judge.run(has_feature, claim, feature)
            except Stopped:
                self._features[claim, feature] = False
        return self._features[claim, feature]


@dataclass
class Trial:
    referee: Referee
    chain: Equation
    definitions: list[Definition]
    settings: Settings

    @cached_property
    def claim(self) -> Claim:
        return self.referee.claim(self.chain.text, self.definitions, self.settings)

    def _may_be_availability(self, claim: Claim) -> bool:
        head, *rest = (
            {token.name for token in safe_tokens(text, self.referee.vocabulary)}
            for text in (*self.chain.sides, *claim.let)
        )
        rewards = any(name.base in ("z", "w") for name in head.union(*rest))
        return (
            self.referee.has_states
            and not claim.criterion
            and not rewards
            and not _OF_REWARDS & set().union(*rest)
        )

    def contexts(self) -> Iterator[tuple[Claim, str]]:
        """The plain reading first, then each other with the note that goes with it."""
        bases = [(self.claim, "")]
        lasting = [definition for definition in self.definitions if not definition.shadows]
        if len(lasting) < len(self.definitions):
            names = ", ".join(str(d.key.name) for d in self.definitions if d.shadows)
            bases.append(
                (
                    self.referee.claim(self.chain.text, lasting, self.settings),
                    f"with {names} in its usual meaning",
                )
            )
        tokens = safe_tokens(self.chain.text, self.referee.vocabulary)
        general = (
            self.referee.has_states
            and not self.claim.let
            and any(t.name == Name("n") or re.fullmatch(r"[\d,]*n[\d,]*", t.name.sub) for t in tokens)
        )
        for claim, note in bases:
            yield claim, note
            if self._may_be_availability(claim):
                yield replace(claim, criterion="availability"), FOR_AVAILABILITY
            if general and not self.settings.strict:
                yield replace(claim, n_states=True), ""

    @cached_property
    def holding(self) -> tuple[Claim, Verdict] | None:
        for claim, note in self.contexts():
            verdict = self.referee.verdict(claim)
            if verdict.holds:
                return claim, verdict.noting(note)
        return None

    @property
    def plain(self) -> Verdict:
        return self.referee.verdict(self.claim)

    @cached_property
    def failing(self) -> tuple[Claim, Verdict]:
        """The refutation in the context in which a small edit mends the formula, if there is one."""
        refuted = [claim for claim, _ in self.contexts() if self.referee.verdict(claim).verdict == "refuted"]
        refuted.sort(
            key=lambda claim: (
                not claim.n_states,
                claim.criterion != "availability" or not self.has(needs_rewards),
            )
        )
        for claim in refuted:
            if (verdict := self.referee.corrected(claim)).mend:
                return claim, verdict
        return refuted[0], self.referee.corrected(refuted[0])

    @property
    def has_edit(self) -> bool:
        return self.plain.verdict == "refuted" and self.failing[1].edit is not None

    def has(self, feature: Feature) -> bool:
        return self.referee.has(self.claim, feature)
