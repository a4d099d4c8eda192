"""One pass through a manuscript: each formula becomes a verdict, a definition, or a skip with its reason."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from ..latex.syntax import Name
from .cases import in_special_case
from .conditions import CONDITION, Conditions
from .definitions import Definition, Equation, Key, equation, key_of, keys_in, own_meaning, safe_tokens
from .features import sets_a_number
from .formats.scanner import EQUALS, INEQUALITY, LOGIC, RELATION, Formula, masked
from .intent import CLAIM, DEFINITION, FIXED, VALUE, intent
from .settings import Settings
from .trial import Outcome, Referee, Trial

# Prose between the formulas of one "where" clause is short, and ends no sentence.
_IN_CLAUSE = re.compile(r"[\W\d]*[^.]{0,60}")
_EXPLAINS = re.compile("where|with|in which|here", re.IGNORECASE)
_EQUIVALENT = re.compile(r"[\W\d]*(is|holds)? ?(equivalent to|if and only if|iff)\b[^.]{0,40}", re.IGNORECASE)
# How many formulas ahead a definition is looked for, and how deeply such look-aheads may nest.
REACH, _DEPTH = 30, 20


@dataclass(frozen=True)
class Item:
    """A formula in the model's letters."""

    formula: Formula
    text: str
    settings: Settings
    # Why it counts as a definition whatever it says: it gave the graph, or a letter its meaning.
    adopted: str = ""


class Walk:
    """`forced` holds the formulas that an earlier pass found to be definitions."""

    def __init__(self, referee: Referee, items: Sequence[Item], forced: Collection[int]):
        self.referee, self.items, self.forced = referee, items, forced
        self.vocabulary = referee.vocabulary
        self.outcomes: dict[int, Outcome] = {}
        self.trials: dict[int, Trial] = {}
        self.current: dict[Key, Definition] = {}
        self.made: list[Definition] = []
        # Names that the manuscript has been seen to use in the model's sense.
        self._confirmed: set[Key] = set()
        self._conditions = Conditions(referee)
        self._begun: set[int] = set()
        for index in range(len(items)):
            self._visit(index)

    def _visit(self, index: int) -> None:
        if index not in self._begun:
            self._begun.add(index)
            self.outcomes[index] = self._outcome(index)

    def _chain(self, index: int) -> Equation | None:
        """The equalities with which a formula starts."""
        item = self.items[index]
        hidden = masked(item.text)
        first = RELATION.search(hidden)
        if (
            item.settings.silent
            or not first
            or not re.fullmatch(EQUALS, first[0])
            or re.search(LOGIC, hidden)
        ):
            return None
        cut = re.search(INEQUALITY, hidden)
        chain = equation(item.text[: cut.start()] if cut else item.text, self.vocabulary)
        return chain if len(chain.sides) > 1 and all(chain.sides) else None

    def _outcome(self, index: int) -> Outcome:
        item = self.items[index]
        if item.settings.silent:
            return "silenced by a comment"
        if chain := self._chain(index):
            return self._equation(index, self._with_result_first(chain))
        text, before = item.text, self.items[index - 1].text if index else ""
        if not re.search(f"{LOGIC}|{INEQUALITY}", masked(text)):
            return "states no equation or inequality"
        if _EQUIVALENT.fullmatch(item.formula.lead) and re.search(INEQUALITY, masked(before)):
            text = rf"{before} \iff {text}"
        if re.search(LOGIC, masked(text)):
            claim = self.referee.claim(text, self._definitions(index, text), item.settings)
            return self._conditions.equivalence(claim, item.settings)
        if not self._conditions.note(text) and item.settings.assume:
            claim = self.referee.claim(text, self._definitions(index, text), item.settings)
            if self.referee.verdict(claim).holds:
                return claim, self.referee.verdict(claim)
        return CONDITION

    def _with_result_first(self, chain: Equation) -> Equation:
        key = key_of(chain.sides[-1], self.vocabulary)
        if chain.key or key is None or key.name.base in FIXED or len(chain.sides) > 2 or chain.tail:
            return chain
        meaning = own_meaning(self.vocabulary, key)
        return Equation(chain.sides[::-1], "", key) if meaning and meaning.derived else chain

    def _is_known(self, key: Key) -> bool:
        return key in self.current or own_meaning(self.vocabulary, key) is not None

    def _definitions(self, index: int, text: str) -> list[Definition]:
        """The definitions of the names in `text`, after making those that follow it in a "where" clause."""
        keys = keys_in(text, self.vocabulary)
        wanted = {key for key in keys if not (key.name.base in FIXED and own_meaning(self.vocabulary, key))}
        in_clause, explained = True, False
        for later in range(index + 1, min(index + REACH, len(self.items))):
            lead, chain = self.items[later].formula.lead, self._chain(later)
            in_clause &= bool(_IN_CLAUSE.fullmatch(lead))
            explained |= bool(_EXPLAINS.search(lead))
            if chain is None or chain.key is None or chain.key not in wanted:
                continue
            wanted.remove(chain.key)
            plain = Key(chain.key.name, False)
            known = self._is_known(chain.key) or (plain in keys and self._is_known(plain))
            if (not known or (in_clause and explained)) and len(self._begun) - len(self.outcomes) < _DEPTH:
                self._visit(later)
        return [self.current[key] for key in keys if key in self.current]

    def _equation(self, index: int, chain: Equation) -> Outcome:
        item, key = self.items[index], chain.key
        strict = item.settings.strict
        if key and key.name in map(Name, "ijklmn") and not re.search(r"[a-zA-Z]_|[₀-₉]", chain.sides[1]):
            return "gives an index its values"
        if key and re.fullmatch(r"[\d,]*[ij][\d,ij]*", key.name.sub) and not chain.tail:
            return self._for_each_state(index, chain, key)
        used = self._definitions(index, chain.body)
        own = key and own_meaning(self.vocabulary, key)
        if key and not strict and re.fullmatch(r"[-−]?[\d.]+", chain.body) and (not own or "." in chain.body):
            return VALUE
        given = [
            key_of(text.partition("=")[0], self.vocabulary)
            for text in (*self.referee.let, *item.settings.let)
        ]
        if key and (
            index in self.forced or not (self._is_known(key) or key in given or chain.tail or strict)
        ):
            return self._define(index, chain, key, used)
        return self._tried(index, chain, used)

    def _tried(self, index: int, chain: Equation, used: list[Definition]) -> Outcome:
        """An equation whose left side has a meaning already."""
        key, settings = chain.key, self.items[index].settings
        own = key and own_meaning(self.vocabulary, key)
        restated = [self.current[key]] if key in self.current else []
        trial = self.trials[index] = Trial(self.referee, chain, used + restated, settings)
        if trial.holding:
            return self._true(index, trial)
        if trial.plain.verdict != "refuted":
            if key and not settings.strict and ((restated and not own) or key.name == Name("n")):
                return self._define(index, chain, key, used)
            return self.referee.unsettled(trial.claim, settings.strict)
        if own and restated:
            # The letter may be returning to the model's meaning, so it is that which the formula must match.
            trial = self.trials[index] = Trial(self.referee, chain, used, settings)
        return self._false(index, trial, used, key in self._confirmed and not restated)

    def _false(self, index: int, trial: Trial, used: list[Definition], confirmed: bool) -> Outcome:
        key, strict = trial.chain.key, trial.settings.strict
        meant = CLAIM if strict else intent(trial, self.items[index].formula, confirmed)
        if meant != CLAIM:
            return self._define(index, trial.chain, key, used) if key and meant == DEFINITION else meant
        if trial.plain.verdict != "refuted":
            return self.referee.unsettled(trial.claim, strict)
        formulas, texts = [one.formula for one in self.items], [one.text for one in self.items]
        return trial.failing if strict else in_special_case(trial, formulas, texts, index)

    def _for_each_state(self, index: int, chain: Equation, key: Key) -> Outcome:
        letters = ", ".join(sorted(set(re.findall("[ij]", key.name.sub))))
        used = self._definitions(index, chain.body)
        for first, last in (("1", "n"), ("2", "n"), ("2", "n - 1")):
            ranged = replace(chain, tail=rf", \quad {letters} = {first}, \dots, {last}")
            if found := Trial(self.referee, ranged, used, self.items[index].settings).holding:
                return found[0], found[1].noting(f"for {letters} from {first} to {last}")
        return f"holds the free index {letters}; give its range, as in `i = 2, \\dots, n`"

    def _true(self, index: int, trial: Trial) -> Outcome:
        assert trial.holding is not None
        (claim, verdict), item, key = trial.holding, self.items[index], trial.chain.key
        if key and own_meaning(self.vocabulary, key):
            self._confirmed.add(key)
            if key in self.current and self.current[key].text not in claim.let:
                del self.current[key]
        if item.adopted:
            return item.adopted
        heads = [key_of(side, self.vocabulary) for side in trial.chain.sides]
        if key and len(key.name.sub) > 1 and all(head and head.name.base == "F" for head in heads):
            return "the model's assumption that every exit has the same lifetime"
        rest = re.search(INEQUALITY, masked(item.text))
        return claim, verdict.noting("the inequality that follows is not judged" if rest else "")

    def _define(self, index: int, chain: Equation, key: Key, used: list[Definition]) -> Outcome:
        self.trials.pop(index, None)
        settings = self.items[index].settings
        definition = Definition(
            key, chain.first_link, index, tuple(used), bool(own_meaning(self.vocabulary, key))
        )
        fault = self._fault(definition, chain.sides[0], settings)
        if fault:
            self.current.pop(key, None)
        else:
            self.current[key] = definition
            self.made.append(definition)
        reason = f"defines {key.name}" + (f" by a formula that is not read: {fault}" if fault else "")
        if len(chain.sides) == 2 or index in self.forced:
            return reason
        # `Z = g(x) = ...` defines Z and claims the rest.
        rest = equation(" = ".join(chain.sides[1:]) + chain.tail, self.vocabulary)
        trial = Trial(self.referee, rest, used, settings)
        if rest.key is None and not trial.holding and trial.plain.verdict == "refuted":
            return reason if trial.has(sets_a_number) else trial.failing
        return self._equation(index, rest)

    def _fault(self, definition: Definition, head: str, settings: Settings) -> str:
        """Why a definition cannot be used, if it cannot."""
        ages = {token.name for token in safe_tokens(definition.text, self.vocabulary)} & {
            Name("x"),
            Name("t"),
        }
        if (
            definition.key.is_function
            and len(ages) > 1
            and r"\int" not in definition.text
            and "," not in head
        ):
            return "it has a second variable"
        verdict = self.referee.verdict(self.referee.claim(f"{head} = {head}", [definition], settings))
        return "" if verdict.holds else verdict.reason
