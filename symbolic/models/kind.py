"""What the core asks of a kind of model. What a kind does not override is refused or left out."""

from __future__ import annotations

import copy
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

from ..errors import InputError
from ..inputs.numbers import Value, number, require
from ..inputs.sections import Section
from ..inputs.spellings import Spellings
from ..latex.notation import Notation
from ..latex.printer import Printer, States
from ..lifetimes.lifetime import Lifetime
from ..numerics.problem import Problem
from ..numerics.simulation import Estimate, Progress
from .records import DISCOUNT, Claim, Example, ModelFile, Record

Numbers = Callable[[str], Mapping[str, Any]]


class Kind:
    """One model of a kind. Theories, derivations and report blocks are of later packages, hence `Any`."""

    # The value of `kind` in a model file, and the words for it in a message.
    name: ClassVar[str]
    summary: str
    # The first is the default.
    criteria: ClassVar[tuple[str, ...]] = ("profit",)
    # The criteria that ask for a plan, not for an age.
    plans: ClassVar[tuple[str, ...]] = ()
    # The keys of [model], and those of an example and of a claim beyond the common ones.
    model_keys: ClassVar[tuple[str, ...]] = ()
    example_keys: ClassVar[tuple[str, ...]] = ()
    claim_keys: ClassVar[tuple[str, ...]] = ()
    # Whether an example has a lifetime and a best age. If not, it has measures.
    has_ages: ClassVar[bool] = True
    # What can be drawn of an example; the first is the default.
    curves: tuple[str, ...] = ("g", "h")
    age_label: ClassVar[str] = "replacement age x"
    # Letters of the tables and charts that the derivation has another name for.
    second_names: ClassVar[Mapping[str, str]] = {}
    states: States | None = None
    # An author's letters, for every output and for the claims.
    _given_letters: Mapping[str, str] | None = None

    @classmethod
    def read(cls, model: Section, folder: Path, encoding: str | None) -> tuple[Kind, list[Path]]:
        """From the table [model]; also the further files that were read."""
        return cls(), []

    def toml(self) -> Iterable[str]:
        """The lines of [model] that `read` takes."""
        return [f'kind = "{self.name}"']

    def comments(self) -> Iterable[str]:
        """The `symbolic:` comments that give an audit this model."""
        return [f"kind {self.name}"]

    @property
    def labels(self) -> list[str]:
        return list(self.states.labels.values()) if self.states else []

    @property
    def words(self) -> Sequence[str]:
        """The names of several letters in its claims."""
        return [*self.notation.words]

    @property
    def spellings(self) -> Spellings:
        """The names that an example can give a value."""
        return Spellings({})

    def printer(self, latex: bool = True) -> Printer:
        return self._printer(latex).written(self.notation)

    def _printer(self, latex: bool) -> Printer:
        return Printer(self.states, latex)

    def symbols(self) -> Mapping[str, str]:
        """Each name of the derivation in LaTeX, with its meaning. One without a meaning is not listed."""
        return {}

    @cached_property
    def notation(self) -> Notation:
        return self._notation(self._given_letters or {})

    def _notation(self, letters: Mapping[str, str]) -> Notation:
        return Notation(letters, self.symbols(), self._printer(True).words, self.labels, self.second_names)

    def written(self, letters: Mapping[str, str]) -> Self:
        """The same model in an author's letters."""
        twin = copy.copy(self)
        twin._given_letters = dict(letters)
        vars(twin)["notation"] = self._notation(letters)
        return twin

    def derived(self, criterion: str, separate_exits: bool = False, age_dependent: bool = False) -> Any:
        """The public derivation, in the model's notation."""
        results = self.derive(criterion, separate_exits, age_dependent)
        results._notation = self.notation
        return results

    def values(self, given: Mapping[Any, Any]) -> dict[str, Value]:
        """`given` under the symbols' own names, as numbers."""
        return {name: number(value) for name, value in self.spellings.canonical(given).items()}

    def with_value(self, values: Mapping[str, Value], name: str, value: Any) -> dict[str, Value]:
        return {**values, **self.values({name: value})}

    def example_values(
        self, table: Section, inherited: Mapping[str, Value], criterion: str, numbers: Numbers
    ) -> dict[str, Value]:
        """An example's values, checked. `numbers` reads one of its tables."""
        with table.at("values"):
            values = self.values(numbers("values"))
        if DISCOUNT in table:
            with table.at(DISCOUNT):
                if DISCOUNT in values:
                    raise InputError("is given twice")
                values[DISCOUNT] = rate = number(table.get(DISCOUNT, (int, Decimal, str), "a number"))
                require(rate >= 0, rate, "is {}, but cannot be negative")
        return dict(inherited) | values

    def discounted(self, sojourns: str) -> Kind:
        """The same model, whose derivation is that under a discount."""
        raise InputError(f"a model of {self.summary} takes no discount")

    def fitted_to(self, examples: Collection[Example]) -> Kind:
        """The same model, whose derivation has no more letters than these examples need."""
        return self

    def exit_lifetimes(self, given: Mapping[Any, Any]) -> dict[str, Lifetime]:
        raise InputError("separate lifetimes need a graph in which every return resets the age")

    def problem(self, example: Example) -> Problem:
        raise InputError(f"a model of {self.summary} has no replacement age")

    def times(self, given: Any) -> tuple[Value, ...]:
        """The times at which to evaluate, checked."""
        if isinstance(given, str) or not isinstance(given, Iterable) or list(given):
            raise InputError(f"a model of {self.summary} is not evaluated at given times")
        return ()

    def default_examples(self) -> list[Example]:
        """For a file that has none, where the model needs no further numbers."""
        return []

    def measures(self, example: Example) -> Any:
        """The public result. It has `_record`, `_tables`, `_columns` and `_trials` for the commands."""
        raise InputError(f"a model of {self.summary} has a replacement age; `optimize` gives its numbers")

    def measure_chart(self, examples: Sequence[Example], labels: Sequence[str], curve: str) -> Any:
        raise NotImplementedError

    def plan(self, example: Example) -> Any:
        """For a criterion among `plans`: the public result. Its `_record()` is the JSON."""
        raise NotImplementedError

    def check_plan(self, example: Example) -> None:
        """Raise for values that no plan can be made from."""

    def plan_outcome(self, record: Record) -> str:
        raise NotImplementedError

    def plan_trial(
        self, example: Example, runs: int, seed: int, progress: Progress | None
    ) -> tuple[Record, float, Estimate]:
        """What was simulated, the derived value, and the estimate."""
        raise NotImplementedError

    def plan_chart(self, examples: Sequence[Example], labels: Sequence[str]) -> Any:
        raise NotImplementedError

    def derive(self, criterion: str, separate_exits: bool = False, age_dependent: bool = False) -> Any:
        """The public derivation."""
        raise NotImplementedError

    def theories(self, claim: Claim, size: int | None = None) -> list[Any]:
        """The theories in which a claim may be meant. `size` picks the model of that many states."""
        raise NotImplementedError

    def valuation(self, example: Example) -> Any:
        raise InputError(f"claims cannot be judged on an example of {self.summary}")

    def drawing(self, meanings: Mapping[str, str]) -> Any:
        raise InputError(f"a model of {self.summary} has no state graph")

    def model_blocks(self, file: ModelFile) -> Iterable[Any]:
        return ()

    def derivation_blocks(self, file: ModelFile) -> Iterable[Any]:
        """The derivation as a report gives it, with the comments under which it can be audited."""
        return self.derived(self.criteria[0])._audited_blocks()

    def sign_blocks(self) -> Iterable[Any]:
        return ()
