"""Minor and major failures as a kind of model. Its structure has nothing to choose."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

from ...errors import InputError
from ...inputs.numbers import Value
from ...inputs.sections import Section
from ...inputs.spellings import Spellings
from ...lifetimes.custom import varies
from ...models.kind import Kind, Numbers
from ...models.records import Claim, Example, ModelFile, Record, lifetime_of
from ...numerics.simulation import Estimate, Progress
from ...reports.charts import Chart
from ...reports.document import Block
from .derivation import MinorFailureDerivation
from .missions import Mission
from .periods import PeriodicMaintenance
from .plans import MissionPlan, mission_chart, mission_outcome
from .steps import SYMBOLS
from .values import SPELLINGS, complete_minor_values, read_minor_values


class MinorFailures(Kind):
    name = "minor-failures"
    summary = "minor and major failures"
    criteria = ("cost", "mission")
    plans = ("mission",)
    age_label = "period of maintenance x"
    second_names: ClassVar[Mapping[str, str]] = {"x": "a"}

    @property
    def spellings(self) -> Spellings:
        return SPELLINGS

    def symbols(self) -> Mapping[str, str]:
        return SYMBOLS

    def values(self, given: Mapping[Any, Any]) -> dict[str, Value]:
        return read_minor_values(given)

    def example_values(
        self, table: Section, inherited: Mapping[str, Value], criterion: str, numbers: Numbers
    ) -> dict[str, Value]:
        values = super().example_values(table, inherited, criterion, numbers)
        with table.at("values"):
            complete_minor_values(values, criterion)
        return values

    def problem(self, example: Example) -> PeriodicMaintenance:
        return PeriodicMaintenance(lifetime_of(example), example.values)

    def mission(self, example: Example) -> Mission:
        return Mission(lifetime_of(example), example.values)

    def plan(self, example: Example) -> MissionPlan:
        return MissionPlan._of(self.mission(example).plan())

    def check_plan(self, example: Example) -> None:
        self.mission(example)

    def plan_outcome(self, record: Record) -> str:
        return mission_outcome(record)

    def plan_trial(
        self, example: Example, runs: int, seed: int, progress: Progress | None
    ) -> tuple[Record, float, Estimate]:
        mission = self.mission(example)
        schedule = mission.plan().schedule or mission.schedule(0)
        estimate = mission.simulate(schedule.times, runs, seed, progress)
        return {"n": schedule.n, "x": None}, schedule.probability, estimate

    def plan_chart(self, examples: Sequence[Example], labels: Sequence[str]) -> Chart:
        return mission_chart([self.mission(example) for example in examples], labels)

    def derive(
        self, criterion: str, separate_exits: bool = False, age_dependent: bool = False
    ) -> MinorFailureDerivation:
        if separate_exits:
            raise InputError("separate exits apply to a graph, not to a model of minor failures")
        return MinorFailureDerivation(age_dependent)

    def theories(self, claim: Claim, size: int | None = None) -> list[Any]:
        from .theory import MinorTheory

        return [MinorTheory(p, cost) for p in (True, False) for cost in (True, False)]

    def valuation(self, example: Example) -> Any:
        from .valuation import MinorValuation

        return MinorValuation(self, example)

    def derivation_blocks(self, file: ModelFile) -> Iterable[Block]:
        given = (example.values.get(name) for example in file.examples.values() for name in ("p", "C_m"))
        return self.derived("cost", age_dependent=any(map(varies, given)))._audited_blocks()
