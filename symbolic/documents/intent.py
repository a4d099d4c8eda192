"""What an author meant by an equation that is false of the model.

A false alarm costs more trust than a skip, so it counts as a claim only where it is plainly a formula for
something that the model derives.
"""

from __future__ import annotations

import re

from ..latex.vocabulary import Meaning
from .conditions import CONDITION
from .definitions import Key, keys_in, own_meaning, safe_tokens
from .features import is_data, only_lifetime, resembles_model, sets_a_number
from .formats.scanner import Formula
from .trial import Trial

CLAIM, DEFINITION, VALUE = "claim", "definition", "gives a value or a condition"
# These have one meaning in any manuscript, so they are never taken as newly defined.
FIXED = ("g", "pi", "p", "P", "Pi", "z", "x", "t")
_INTRODUCES = re.compile(r"\b(where|let|define|denote)", re.IGNORECASE)


def intent(trial: Trial, formula: Formula, confirmed: bool) -> str:
    """CLAIM, DEFINITION, or a reason to skip. `confirmed`: the name was used in the model's sense before."""
    chain, key = trial.chain, trial.chain.key
    is_value = trial.has(sets_a_number) or (not formula.displayed and chain.sides[-1].isdigit())
    if key is None:
        if _has_stationary(chain.sides[0] if is_value else chain.text, trial):
            return CLAIM
        return VALUE if is_value else CLAIM if _is_about_results(trial, formula) else CONDITION
    if is_value:
        return VALUE
    if trial.has(is_data) and len(chain.sides) == 2:
        return "gives an example's data"
    own = own_meaning(trial.referee.vocabulary, key)
    if own is None:
        return CLAIM if _restates(trial, formula) else DEFINITION
    return _of_known_name(trial, key, own, confirmed)


def _of_known_name(trial: Trial, key: Key, own: Meaning, confirmed: bool) -> str:
    vocabulary, base = trial.referee.vocabulary, key.name.base
    recursive = key in keys_in(trial.chain.sides[1], vocabulary)
    is_parameter = not key.is_function and own.value in vocabulary.parameters()
    free = (
        trial.referee.has_states and base not in FIXED and not (trial.chain.tail or recursive or is_parameter)
    )
    if own.derived or (key.is_function and base in ("p", "P")):
        # A coefficient built from letters that have a new meaning has a new meaning too.
        rebuilt = free and not key.is_function and any(definition.shadows for definition in trial.definitions)
        if not rebuilt and (confirmed or trial.has(resembles_model)):
            return CLAIM
        return DEFINITION if free else "does not look like the model's quantity of that name"
    if key.is_function and trial.has(only_lifetime) and (base == "ET" or (not recursive and trial.has_edit)):
        return CLAIM
    return DEFINITION if free else CONDITION


def _restates(trial: Trial, formula: Formula) -> bool:
    """A second formula for a letter of the author's own, one small edit away from the first."""
    return trial.has(resembles_model) and not _INTRODUCES.search(formula.lead[-80:]) and trial.has_edit


def _has_stationary(text: str, trial: Trial) -> bool:
    names = [key.name for key in keys_in(text, trial.referee.vocabulary)]
    return any(name.base in ("pi", "Pi") or (name.star and name.base == "p") for name in names)


def _is_about_results(trial: Trial, formula: Formula) -> bool:
    """A derivative, limit or end value of a result; or a display about results that a small edit mends."""
    vocabulary = trial.referee.vocabulary
    defined = {definition.key for definition in trial.definitions}

    def is_result(key: Key) -> bool:
        meaning = own_meaning(vocabulary, key)
        return key in defined or (meaning is not None and meaning.derived)

    head = safe_tokens(trial.chain.sides[0], vocabulary)
    call = len(head) == 4 and bool(head[0].primes or head[2].kind in ("NUMBER", "INFINITY"))
    if (
        head
        and (call or head[0].value == r"\lim")
        and any(map(is_result, keys_in(trial.chain.sides[0], vocabulary)))
    ):
        return True
    keys = keys_in(trial.chain.text, vocabulary)
    return formula.displayed and len(keys) > 3 and any(map(is_result, set(keys) - defined)) and trial.has_edit
