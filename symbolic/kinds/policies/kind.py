"""The named policies as kinds of model."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable, Mapping
from typing import Any, ClassVar

from ...errors import InputError
from ...inputs.numbers import Value
from ...inputs.sections import Section
from ...inputs.spellings import Spellings
from ...models.kind import Kind, Numbers
from ...models.records import DISCOUNT, Claim, Example, ModelFile, lifetime_of
from ...reports.document import Block
from ..graph import report
from ..symbols import AGEING, DISCOUNTING, FORM
from .derivation import PolicyDerivation
from .problem import NamedPolicy
from .rules import AGE, BLOCK, PERIODIC, Rule


class PolicyKind(Kind):
    rule: ClassVar[Rule]
    criteria: ClassVar[tuple[str, ...]] = ("cost", "profit")
    example_keys: ClassVar[tuple[str, ...]] = (DISCOUNT, "times")
    claim_keys = ("discount",)
    age_label: ClassVar[str] = "period of replacement x"

    def __init__(self, durations: bool = False, sojourns: str | None = None):
        if durations and not self.rule.durations:
            raise InputError(f"in {self.summary} a replacement takes no time")
        self._durations, self._sojourns = durations, sojourns

    @property
    def spellings(self) -> Spellings:
        return self.rule.spellings

    def values(self, given: Mapping[Any, Any]) -> dict[str, Value]:
        return self.rule.values(given)

    def example_values(
        self, table: Section, inherited: Mapping[str, Value], criterion: str, numbers: Numbers
    ) -> dict[str, Value]:
        values = super().example_values(table, inherited, criterion, numbers)
        with table.at("times"):
            for name, factor in self.values(numbers("times")).items():
                if name not in values:
                    raise InputError(f"missing value for {name}")
                values[name] *= factor
        with table.at("values"):
            self.rule.graph_values(values, criterion)
        return values

    def problem(self, example: Example) -> NamedPolicy:
        return NamedPolicy(
            self.rule, lifetime_of(example), example.values, example.criterion, example.sojourns
        )

    def discounted(self, sojourns: str) -> Kind:
        twin = copy.copy(self)
        twin._sojourns = sojourns
        return twin

    def fitted_to(self, examples: Collection[Example]) -> Kind:
        is_timed = any(name in one.values for one in examples for name in self.rule.durations)
        twin = copy.copy(self)
        twin._durations |= is_timed
        return twin

    def symbols(self) -> Mapping[str, str]:
        planned, failed = self.rule.costs
        own = {
            planned: "the cost of a planned replacement",
            failed: f"the cost of a {'repair' if failed == 'c_m' else 'failure'}",
        }
        own |= {"T_p, T_f": "the mean times that the two replacements take"} if self.rule.renews else {}
        own |= {"M": "the renewal function", "m": ""} if self.rule.is_block else {}
        period = {} if self.rule.renews else {"x": "the period of replacement"}
        return AGEING | period | own | FORM | DISCOUNTING

    def derive(
        self, criterion: str, separate_exits: bool = False, age_dependent: bool = False
    ) -> PolicyDerivation:
        if separate_exits or age_dependent:
            raise InputError(f"separate exits and age dependence do not apply to {self.summary}")
        return PolicyDerivation(self.rule, criterion, self._durations, self._sojourns)

    def theories(self, claim: Claim, size: int | None = None) -> list[Any]:
        from .theory import PolicyTheory

        return [PolicyTheory(self.rule, claim.criterion or self.criteria[0], True, claim.discount)]

    def valuation(self, example: Example) -> Any:
        from .theory import PolicyValuation

        return PolicyValuation(self, example)

    def derivation_blocks(self, file: ModelFile) -> Iterable[Block]:
        examples = file.examples.values()
        kind = self.fitted_to(examples)
        first, *others = dict.fromkeys(one.criterion for one in examples) or self.criteria[:1]
        yield from kind.derived(first)._audited_blocks()
        cases = {(one.criterion, one.sojourns if one.is_discounted else ""): None for one in examples}
        for criterion, sojourns in (case for case in cases if case != (first, "")):
            variant = kind.discounted(sojourns) if sojourns else kind
            said = " ".join(
                filter(None, [f"for the {criterion}" * bool(others), "under a discount" * bool(sojourns)])
            )
            yield from variant.derived(criterion)._unaudited_blocks(said, skip=1)

    def sign_blocks(self) -> Iterable[Block]:
        return report.sign_blocks(self.printer()) if self.rule.renews else ()


class AgeReplacement(PolicyKind):
    rule, name, summary = AGE, AGE.name, "age replacement"
    criteria = ("cost", "availability", "profit")
    example_keys = (DISCOUNT, "times", "sojourns")
    age_label = "replacement age x"


class BlockReplacement(PolicyKind):
    rule, name, summary = BLOCK, BLOCK.name, "block replacement"


class PeriodicReplacement(PolicyKind):
    rule, name, summary = PERIODIC, PERIODIC.name, "periodic replacement"


POLICY_KINDS = (AgeReplacement, BlockReplacement, PeriodicReplacement)
