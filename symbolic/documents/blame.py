"""Second thoughts after a pass: false equations that are definitions, and definitions that are at fault."""

from __future__ import annotations

from dataclasses import replace

from ..judging.verdict import Verdict
from ..models.records import Claim
from .definitions import Definition, keys_in
from .intent import FIXED
from .walk import REACH, Walk


def _refuted(walk: Walk) -> dict[int, tuple[Claim, Verdict]]:
    judged = {k: outcome for k, outcome in sorted(walk.outcomes.items()) if not isinstance(outcome, str)}
    return {k: outcome for k, outcome in judged.items() if outcome[1].verdict == "refuted"}


def other_meanings(walk: Walk) -> set[int]:
    """False equations that a nearby formula needs as definitions in order to be true."""
    trials = {k: walk.trials[k] for k in _refuted(walk) if k in walk.trials}
    candidates = [
        Definition(key, trial.chain.first_link, k, tuple(d for d in trial.definitions if d.key != key), True)
        for k, trial in trials.items()
        if (key := trial.chain.key) and key.name.base not in FIXED and not trial.settings.strict
    ]
    for k, trial in trials.items():
        keys = keys_in(trial.chain.body, walk.vocabulary)
        near = [one for one in candidates if one.key in keys and 0 < abs(one.index - k) <= REACH // 2]
        nearest = {one.key: one for one in sorted(near, key=lambda one: -abs(one.index - k))}
        kept = [definition for definition in trial.definitions if definition.key not in nearest]
        claim = walk.referee.claim(trial.chain.text, [*kept, *nearest.values()], trial.settings)
        if nearest and walk.referee.verdict(claim).holds:
            return {definition.index for definition in nearest.values()}
    return set()


def blame_definitions(walk: Walk) -> None:
    """Where the edit that mends a formula lies in a definition, the definition's own line is at fault."""

    def line(index: int) -> int:
        return walk.items[index].formula.place.line

    for index, (claim, verdict) in _refuted(walk).items():
        used = [definition for definition in walk.made if definition.text in claim.let]
        culprit = next((d for d in used[::-1] if verdict.mend and d.text == verdict.mend.line), None)
        if culprit is None:
            notes = (f"with {d.key.name} as defined on line {line(d.index)}" for d in used)
            walk.outcomes[index] = claim, verdict.noting(*notes)
            continue
        cause = f"{culprit.key.name} on line {line(culprit.index)}"
        note = f"fails only because {cause} is misprinted; proved once that is corrected"
        walk.outcomes[index] = (
            claim,
            replace(verdict, follows_from=(f"line-{line(culprit.index)}",)).noting(note),
        )
        if isinstance(walk.outcomes[culprit.index], str):
            reason = f"this definition makes the formula on line {line(index)} false"
            walk.outcomes[culprit.index] = claim, replace(verdict, reason=reason, derived=None)
