"""The smallest edit that makes a refuted claim true. An edit is reported only once it is proved."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from ...errors import InputError
from ...latex.grammar import parse
from ...latex.reader import definition_head, lone_name, read_statement, tokens_of
from ...latex.syntax import Compare, comparisons, conjuncts, is_identity
from ...latex.terms import CALCULUS, minus
from ...latex.translation import Translator
from ...latex.typeset import as_text
from ...models.records import Claim
from ..reading import unfolded
from ..readings import printed_readings
from ..theory import Theory
from ..verdict import Edit
from .edits import relation_changes, sides, swaps, with_line
from .screening import NOT_APPLICABLE, STAGES, Site

# Whether an edited claim is proved.
Proves = Callable[[Claim], bool]
_MOST_JUDGED = 8
_SIGN_HYPOTHESES = (r"\gamma < 0", r"\alpha < 0", r"\beta > 0", r"\beta + \gamma f(0^+) > 0")


def find_edit(claim: Claim, theory: Theory, proves: Proves, fixed: frozenset[str]) -> Edit | None:
    """`fixed` holds the lines that are not the claim's own, such as named assumptions."""
    first = printed_readings(claim, theory)[0]
    if first.facts and not is_identity(first.conclusion):
        edits = _theorem_edits(claim, first.theory, fixed)
        return next((edit for edit in edits if proves(with_line(claim, edit.line, edit.corrected))), None)
    # In `α < 0 ⟺ ...` the later inequality is the author's own; a reversed conclusion mends no implication.
    changes = list(relation_changes(claim.formula, first.theory))[::-1]
    for change in changes if unfolded(first) is first else ():
        if proves(with_line(claim, claim.formula, change.apply(claim.formula))):
            return Edit(claim.formula, change.apply(claim.formula), change.description)
    # Countless edits make a bound true, and none of them says what was meant.
    if all(isinstance(part, Compare) and part.op in "<≤>≥≠" for part in conjuncts(first.conclusion)):
        return None
    sites = list(_sites(claim, theory, first.theory, fixed))
    for stage in STAGES:
        survivors = itertools.chain.from_iterable(site.survivors(stage) for site in sites)
        useful = (edit for edit in survivors if not _is_circular(edit, first.theory))
        for edit in itertools.islice(useful, _MOST_JUDGED):
            if proves(with_line(claim, edit.line, edit.corrected)):
                return edit
    return None


def _is_circular(edit: Edit, scope: Theory) -> bool:
    """An edit that brings the left side into the right one makes the formula true by making it empty."""
    if _is_empty(edit.corrected, scope) or (_cancels(edit.after) and not _cancels(edit.before)):
        return True

    def spelling(text: str) -> str:
        return "".join(f"{token.key};" for token in tokens_of(text, scope))

    start, end = sides(edit.line, scope)[0]
    subject = spelling(edit.line[start:end])
    return subject in spelling(edit.after) and subject not in spelling(edit.before)


def _cancels(text: str) -> bool:
    return bool(re.search(r"(?<![\w)}])(.{1,40})[-/]\1(?![\w(^\\])", text.replace(" ", "")))


def _is_empty(line: str, scope: Theory) -> bool:
    """As x² = x x is, or a − a ≥ 0: without a name that has a meaning, the sides are one at a glance."""
    with suppress(*NOT_APPLICABLE):
        parsed = read_statement(line, scope)[0]
        gaps = [minus(link.left, link.right) for link in comparisons(parsed.content)]
        if not any(meaning.derived or token.name in scope.defined for token, meaning in parsed.used):
            plain = (gap for gap in gaps if not gap.ops & {*CALCULUS, "call"})
            return any(Translator(scope)(gap) == 0 for gap in plain)
    return False


def _theorem_edits(claim: Claim, theory: Theory, fixed: frozenset[str]) -> Iterator[Edit]:
    lines = [line for line in (*claim.assume, claim.formula) if line not in fixed]
    edits = [
        Edit(line, change.apply(line), change.description, line, change.apply(line))
        for changes in (swaps, relation_changes)
        for line in lines
        for change in changes(line, theory)
    ]
    yield from edits
    missing = [hypothesis for hypothesis in _SIGN_HYPOTHESES if hypothesis not in claim.assume]
    yield from (Edit("", hypothesis, f"add the hypothesis {as_text(hypothesis)}") for hypothesis in missing)
    for hypothesis, edit in itertools.product(missing[:1], edits):
        if edit.line != claim.formula:
            yield Edit(
                edit.line,
                f"{edit.corrected}, {hypothesis}",
                f"{edit.description}; add the hypothesis {as_text(hypothesis)}",
            )


def _is_premise(line: str, claim: Claim, theory: Theory, scope: Theory) -> bool:
    """A definition that chooses the lifetime, or says what the claim is about, is not up for correction."""
    name = definition_head(line, scope)[0].name
    given = theory.own(name, {})
    chooses = given is not None and given.body is not None and not given.derived
    return chooses or name == tokens_of(claim.formula, scope)[0].name


def _is_subject(side: str, scope: Theory, first_of_two: bool) -> bool:
    """A lone name that the formula is about, or the 0 that it compares with, is not up for correction."""
    named = lone_name(parse(tokens_of(side, scope), side))
    meaning = scope.lookup(named[0].name, {}) if named else None
    return side == "0" or bool(
        named and meaning and (meaning.derived or named[0].name in scope.defined or first_of_two)
    )


def _sites(claim: Claim, theory: Theory, scope: Theory, fixed: frozenset[str]) -> Iterator[Site]:
    # A definition is the likelier culprit: the formula that uses it is often just `1 / m`.
    for line in (*claim.let, claim.formula):
        is_let, spans = line != claim.formula, []
        with suppress(InputError):
            if line not in fixed and not (is_let and _is_premise(line, claim, theory, scope)):
                spans = sides(line, scope)[is_let:]
        for span in sorted(spans, key=lambda span: span[0] - span[1]):
            with suppress(*NOT_APPLICABLE):
                if not _is_subject(line[span[0] : span[1]], scope, not is_let and spans[:-1] == [span]):
                    site = Site(claim, theory, line, span)
                    if site.matters:
                        yield site
