"""Candidate edits of one side of a relation, tried in floats, thousands at once.

The side is taken out of the claim and replaced by a hole. Only the candidates that make the claim true at
every drawn point are worth a proof.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...calculus.values import Unresolved, in_general
from ...errors import InputError
from ...inputs.numbers import Array
from ...latex.reader import read_expression
from ...latex.syntax import (
    Compare,
    Join,
    Name,
    Span,
    all_of,
    comparisons,
    conjuncts,
    is_identity,
    leaves,
    mapped,
)
from ...latex.translation import Translator
from ...latex.typeset import as_text
from ...latex.vocabulary import Meaning
from ...models.records import Claim
from ..budget import remaining
from ..chosen import with_definitions
from ..prove.arithmetic import in_floats, roughly
from ..prove.domain import symbols_of
from ..prove.goal import Goal, goal_of
from ..prove.infinities import with_limits
from ..prove.points import COUNT
from ..prove.question import Question
from ..reading import Reading
from ..readings import printed_readings
from ..theory import Theory
from ..verdict import Edit
from .edits import Change, Skeleton, index_variants, structure_changes, with_line

NOT_APPLICABLE = (InputError, Unresolved, ZeroDivisionError)
# From the smallest edits up: whether the structure changes, and how many times the leaves do.
STAGES = ((False, 1), (True, 0), (False, 2), (True, 1))
_HOLE = r"\Omega_{hole}"
_MOST_CANDIDATES = 150_000
# New texts for some of a skeleton's leaves. An empty one drops a factor.
LeafEdit = dict[int, str]


@dataclass(frozen=True)
class _Candidates:
    """`choice[k, j]` is the row of `values` that leaf j takes under edit k."""

    edits: list[LeafEdit]
    choice: Array
    values: Array


def plain_goal(reading: Reading) -> Goal:
    """With every limiting rate a positive number, and comparisons only, so that floats can screen it."""
    goal = goal_of(with_definitions(reading))
    premises, conclusion = (with_limits(mapped(s, in_general)) for s in (goal.premises, goal.conclusion))
    if not all(isinstance(leaf, Compare) for leaf in leaves(conclusion)):
        raise Unresolved("this cannot be screened")
    return replace(
        goal,
        premises=all_of(
            *(p for p in conjuncts(premises) if all(isinstance(leaf, Compare) for leaf in leaves(p)))
        ),
        conclusion=conclusion,
    )


class Site:
    """`matters` tells whether all that is wrong with the claim depends on this side."""

    def __init__(self, claim: Claim, vocabulary: Theory, line: str, span: Span):
        self.line, self.span, self.text = line, span, line[span[0] : span[1]]
        holed = with_line(claim, line, f"{line[: span[0]]} {_HOLE} {line[span[1] :]}")
        reading = printed_readings(replace(holed, symbols=(*claim.symbols, _HOLE)), vocabulary)[0]
        self.vocabulary = reading.theory
        if line != claim.formula:
            # A definition is read before it takes effect.
            earlier = replace(claim, let=claim.let[: claim.let.index(line)], assume=(), formula="0 = 0")
            self.vocabulary = printed_readings(earlier, vocabulary)[0].theory
        self.hole = (reading.theory.lookup(Name("Omega", "hole"), {}) or Meaning()).value
        goal = plain_goal(reading)
        # Of all sufficient conditions, only the equivalent one is a correction.
        parts = [
            Join("iff", part.parts) if isinstance(part, Join) and part.op == "implies" else part
            for part in conjuncts(goal.conclusion)
        ]
        self.question = Question(goal.theory, goal.premises, all_of(*parts))
        self.question.is_algebraic = True
        parts = conjuncts(self.question.conclusion)
        self.goal = all_of(*(part for part in parts if self.hole in symbols_of(part)))
        rest = all_of(*(part for part in parts if part not in self.goal.parts))
        identity = is_identity(self.goal)
        self.question.breed(1200)
        # Later points are less special, and an identity needs only a few.
        self.at = np.flatnonzero(self.question.admitted[: COUNT // 2])[::-1][: 12 if identity else 600]
        # An equation inside an equivalence is false at every drawn point, so any candidate would pass.
        blind = any(
            c.op in "=≠" for part in self.goal.parts if isinstance(part, Join) for c in comparisons(part)
        )
        usable = bool(self.goal.parts) and not blind and len(self.at) > 0
        self.matters = usable and self.question.points.where(rest)[self.at].mean() > 0.9
        self._values = {"": np.ones(len(self.at))}

    @np.errstate(all="ignore")
    def _value(self, text: str) -> Array:
        """A leaf at each point; nan if it cannot be read."""
        if text not in self._values:
            try:
                expr = Translator(self.vocabulary)(read_expression(text, self.vocabulary)[0].content)
                value = (
                    np.nan
                    if expr.is_Matrix
                    else self.question.points.floats(self.question.domain.algebraic(expr))
                )
            except NOT_APPLICABLE:
                value = np.nan
            self._values[text] = np.broadcast_to(value, COUNT)[self.at]
        return self._values[text]

    @np.errstate(all="ignore")
    def _holds(self, hole: Array, at: Any) -> Array:
        """Whether the claim holds, or the candidate has no value, at each of the points `at`."""
        floats = self.question.points.floats
        value = in_floats(
            lambda s: hole if s == self.hole else np.broadcast_to(floats(s), COUNT)[self.at[at]]
        )
        return roughly(self.goal, value) | ~np.isfinite(hole)

    def _skeletons(self, text: str) -> list[Skeleton]:
        """With each a/bc read one way, and with each read the other."""
        try:
            first = Skeleton(text, self.vocabulary)
            return (
                [first, Skeleton(text, self.vocabulary, [1] * len(first.choices))]
                if len(first.choices)
                else [first]
            )
        except NOT_APPLICABLE:
            return []

    @cached_property
    def _printed(self) -> list[tuple[Skeleton, str]]:
        return [(skeleton, "") for skeleton in self._skeletons(self.text)]

    @cached_property
    def _restructured(self) -> list[tuple[Skeleton, str]]:
        changes = structure_changes(self.text, self.vocabulary, self._printed[0][0].leaves)
        return [
            (one, change.description)
            for change in changes
            for one in self._skeletons(change.apply(self.text))
        ]

    @cached_property
    @np.errstate(all="ignore")
    def _order(self) -> Array:
        """The points, those first at which the printed side fails."""
        skeleton = self._printed[0][0]
        printed = skeleton.evaluate([self._value(text) for text in skeleton.texts()])
        return np.argsort(self._holds(printed, slice(None)), kind="stable")

    def _leaf_edits(self, texts: tuple[str, ...]) -> list[LeafEdit]:
        """Another index, a swapped pair, a dropped factor, or another of the formula's own symbols."""
        places = range(len(texts))
        edits = [{k: other} for k in places for other in index_variants(texts[k], self.vocabulary)]
        names = [{k: other} for k in places for other in dict.fromkeys(texts) if other != texts[k]]
        names = [edit for edit in names if edit not in edits]
        edits += [
            {i: texts[j], j: texts[i]} for i, j in itertools.combinations(places, 2) if texts[i] != texts[j]
        ]
        edits += [{k: ""} for k in places] + names
        return [edit for edit in edits if all(np.isfinite(self._value(text)).any() for text in edit.values())]

    def _candidates(self, texts: tuple[str, ...], count: int, most: int) -> _Candidates:
        edits: list[LeafEdit] = self._leaf_edits(texts) if count else [{}]
        if count == 2:
            pairs = itertools.combinations(edits[: int((2 * most) ** 0.5)], 2)
            edits = [a | b for a, b in pairs if not a.keys() & b.keys()]
        edits = edits[:most]
        every = dict.fromkeys([*texts, *(text for edit in edits for text in edit.values())])
        rows = {text: k for k, text in enumerate(every)}
        choice = np.tile([rows[text] for text in texts], (len(edits), 1))
        for row, edit in zip(choice, edits, strict=True):
            for k, text in edit.items():
                row[k] = rows[text]
        return _Candidates(edits, choice, np.array([self._value(text) for text in rows]))

    def survivors(self, stage: tuple[bool, int]) -> Iterator[Edit]:
        variants = self._restructured if stage[0] and self._printed else self._printed
        known: dict[tuple[str, ...], _Candidates] = {}
        for skeleton, description in variants:
            remaining()
            texts = tuple(skeleton.texts())
            if texts not in known:
                known[texts] = self._candidates(texts, stage[1], _MOST_CANDIDATES // len(variants))
            for edit in self._screened(skeleton, known[texts]):
                yield self._edit(skeleton, description, edit)

    @np.errstate(all="ignore")
    def _screened(self, skeleton: Skeleton, candidates: _Candidates) -> list[LeafEdit]:
        """Two points dispose of nearly all candidates; the rest meet ever more."""
        alive = np.arange(len(candidates.edits))
        for at in (self._order[[0, -1]], self._order[:: max(len(self._order) // 30, 1)], self._order):
            if not len(alive):
                break
            alive = alive[: 4_000_000 // len(at)]
            hole = skeleton.evaluate(candidates.values[:, at][candidates.choice[alive].T])
            has_values = np.isfinite(hole).mean(axis=1) > 0.6 if len(at) > 2 else True
            alive = alive[self._holds(hole, at).all(axis=1) & has_values]
        return [candidates.edits[k] for k in alive]

    def _edit(self, skeleton: Skeleton, description: str, edit: LeafEdit) -> Edit:
        texts, said = skeleton.texts(), [description]
        for k, new in edit.items():
            partner = next((j for j in edit if (edit[j], texts[j]) == (texts[k], new)), None)
            old, shown = (
                as_text(text, self.vocabulary.words, self.vocabulary.labels) for text in (texts[k], new)
            )
            if partner is None:
                said.append(f"{old} → {shown}" if new else f"drop the factor {old}")
            elif partner > k:
                said.append(f"swap {old} and {shown}")
        # A space keeps a new name from running into the letter after it.
        spans = {k: skeleton.leaves[k] for k in edit}
        pieces = tuple(
            (span, edit[k] + " " * skeleton.text[span[1] :][:1].isalnum()) for k, span in spans.items()
        )
        after = " ".join(Change(pieces, "").apply(skeleton.text).split())
        corrected = self.line[: self.span[0]] + after + self.line[self.span[1] :]
        return Edit(self.line, corrected, "; ".join(filter(None, said)), self.text, after)
