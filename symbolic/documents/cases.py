"""Special cases: in "when $z_2 = z_3$, we have ..." the formula is not claimed in general."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .definitions import equation, keys_in, own_meaning
from .formats.scanner import Formula
from .trial import Outcome, Trial

_SUPPOSES = re.compile(
    r"\b(if|when|whenever|case|suppos\w+|assum\w+|setting|putting|taking|letting|for|with)\b[^.]{0,50}$",
    re.IGNORECASE,
)
_JOINS = re.compile(r"[\s,]*(and)?\s*")
# The prose from a supposition to its formula: the rest of the sentence, or a next one that draws on it.
_LEADS_ON = re.compile(r"[^.]{0,120}(\.\s*(Then|In th(is|at) case)\b[^.]{0,80})?")
_PARAMETERS, _LIFETIME = ("p", "z", "ET", "w"), ("F", "R", "f", "lambda")
_REACH = 4


def _near(formulas: Sequence[Formula], index: int) -> Iterator[int]:
    """The formulas that the prose sets as conditions for the one at `index`."""
    first = max(index - _REACH, 0)
    supposed = False
    for k in range(first, min(index + 2, len(formulas))):
        lead = formulas[k].lead
        supposed = bool(_SUPPOSES.search(lead) or (supposed and _JOINS.fullmatch(lead)))
        # The full stop that ends a display is not in the prose, but the next capital shows it.
        between = "".join(re.sub(r"^\s*(?=[A-Z])", ".", one.lead) for one in formulas[k + 1 : index + 1])
        # After the formula, a capital starts a new sentence.
        attached = _LEADS_ON.fullmatch(between) if k < index else re.fullmatch(r"[^.A-Z]{0,40}", lead)
        if supposed and attached and k != index:
            yield k


def _at_optimum(trial: Trial) -> bool:
    """Texts go on writing g(x) after they have set g'(x) = 0. Any misprint of g' itself would hold there."""
    referee, (head, *rest) = trial.referee, trial.chain.sides
    names = {key.name.base for key in keys_in(trial.chain.text, referee.vocabulary)}
    if not (
        referee.has_states and len(rest) == 1 and names & {"lambda", "f"} and re.fullmatch(r"g\s*\(x\)", head)
    ):
        return False
    claims = (replace(claim, formula=rf"h(x) = 0 \implies {claim.formula}") for claim, _ in trial.contexts())
    return any(referee.verdict(claim).holds for claim in claims)


def in_special_case(trial: Trial, formulas: Sequence[Formula], texts: Sequence[str], index: int) -> Outcome:
    """The outcome for an equation that is false in general."""
    referee, cases = trial.referee, {}
    for k in _near(formulas, index):
        chain = equation(texts[k], referee.vocabulary)
        keys = [key for key in keys_in(chain.sides[0], referee.vocabulary) if key.name.base not in ("x", "t")]
        bases = {key.name.base if own_meaning(referee.vocabulary, key) else "" for key in keys}
        if (
            len(chain.sides) < 2
            or not keys
            or referee.verdict(referee.claim(texts[k], [], trial.settings)).holds
        ):
            continue
        if bases <= set(_LIFETIME):
            return f"is stated for the special lifetime {formulas[k].text}"
        if bases <= set(_PARAMETERS) and not any(key.is_function or key.name.star for key in keys):
            cases[texts[k]] = formulas[k].text
    if not cases:
        return "holds where g′(x) = 0, not at every age" if _at_optimum(trial) else trial.failing
    special = replace(trial, settings=replace(trial.settings, assume=(*trial.settings.assume, *cases)))
    if not special.holding and special.plain.verdict != "refuted":
        return f"is stated for the special case {', '.join(cases.values())}, in which it is not settled"
    claim, verdict = special.holding or special.failing
    return claim, verdict.noting(f"in the case {', '.join(cases.values())}")
