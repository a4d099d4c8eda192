"""A mission's plan in words, as a chart, and as users get it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...models.records import Record
from ...reports.charts import Chart, Series, padded
from ...reports.document import Block, Paragraph
from ...reports.shown import Shown
from . import missions
from .missions import Mission


def mission_outcome(record: dict[str, Any]) -> str:
    if record["n"] is None:
        required, best = record["required"], record["best_reachable"]
        return f"No number of maintenances reaches {required:g}; the best reachable is {best:.6g}."
    goal = (
        f"n = {record['n']} is the least that reaches {record['required']:g}"
        if record["required"]
        else f"n = {record['n']}"
    )
    times = [f"{time:.5g}" for time in record["times"]]
    at = (
        f", with maintenances at {', '.join(times if len(times) <= 20 else [*times[:5], '…', *times[-2:]])}"
        if times
        else ""
    )
    limits = (
        f"Without maintenance it is {record['unmaintained']:.6g}, and at best {record['best_reachable']:.6g}."
    )
    return f"{goal}: the probability of success is {record['probability']:.6g}{at}. {limits}"


def mission_chart(missions: Sequence[Mission], labels: Sequence[str]) -> Chart:
    plans = [mission.plan() for mission in missions]
    last = max(max(plan.schedule.n + 2 if plan.schedule else 20 for plan in plans), 6)
    counts = np.unique(np.linspace(0, min(last, 1000), 25).round()).astype(int)
    series = []
    for k, (mission, plan, label) in enumerate(zip(missions, plans, labels, strict=True)):
        mark = (plan.schedule.n, plan.schedule.probability) if plan.schedule else None
        series.append(
            Series(
                label,
                counts,
                np.array([mission.schedule(int(n)).probability for n in counts]),
                k,
                "points",
                mark,
            )
        )
    for required in sorted({plan.required for plan in plans if plan.required}):
        series.append(
            Series(
                f"required, {required:g}", np.array([-0.5, last + 0.5]), np.full(2, required), -1, "dotted"
            )
        )
    values = np.concatenate([one.y for one in series])
    return Chart(
        "number of maintenances n",
        "probability of mission success",
        tuple(series),
        (-0.5, last + 0.5),
        padded(values.min(), values.max()),
        True,
    )


@dataclass(frozen=True)
class MissionPlan(missions.MissionPlan, Shown):
    __doc__ = missions.MissionPlan.__doc__

    def _record(self) -> Record:
        schedule = asdict(self.schedule) if self.schedule else dict.fromkeys(("n", "times", "probability"))
        return schedule | {key: getattr(self, key) for key in ("required", "best_reachable", "unmaintained")}

    def _blocks(self) -> list[Block]:
        return [Paragraph(mission_outcome(self._record()))]
