"""The best age or period of a named policy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.numbers import Array, floats
from ...lifetimes.custom import as_lifetime
from ...lifetimes.lifetime import Lifetime
from ...models.records import DISCOUNT, SOJOURNS
from ...numerics.certify import Certificate
from ...numerics.problem import Sensitivity
from ...numerics.renewal import Renewals
from ...numerics.simulation import MOST_STEPS, Cycles, too_long
from ..graph.policy import Policy
from .rules import Rule


class NamedPolicy(Policy):
    def __init__(
        self,
        rule: Rule,
        lifetime: Any,
        values: Mapping[Any, Any],
        criterion: str,
        sojourns: str = SOJOURNS[0],
    ):
        self._rule, self._given, self._unit = rule, rule.values(values), as_lifetime(lifetime)
        self.noun = "age" if rule.renews else "period"
        life = Renewals(self._unit) if rule.is_block else self._unit
        super().__init__(rule.graph, life, rule.graph_values(values, criterion), criterion, sojourns=sojourns)

    def slips(self) -> list[str]:
        planned, failed = (floats(self._given.get(name, 0)) for name in self._rule.costs)
        takes_time = any(np.any(self._given.get(name, 0)) for name in self._rule.durations)
        if (
            self._rule.failed != "f"
            or self.criterion == "availability"
            or takes_time
            or not np.all(planned > failed)
        ):
            return []
        return ["c_p exceeds c_f, so a planned replacement never pays; c_f is the whole cost of a failure"]

    def certify(self, digits: int) -> Certificate:
        if self._rule.is_block:
            raise InputError("block replacement has no certificate, as the renewal density may oscillate")
        return super().certify(digits)

    def sensitivities(self) -> dict[str, Sensitivity]:
        slopes, found = super().sensitivities(), {}
        for name in self._given:
            letter, _, state = name.partition("_")
            if slope := slopes.get({"c": f"w_{state}", "T": f"ET_{state}"}.get(letter, DISCOUNT)):
                found[name] = Sensitivity(0.0 - slope.x, 0.0 - slope.g) if letter == "c" else slope
        return found | {name: slopes[name] for name in self._unit.parameters if name in slopes}

    def renewing_lifetimes(self) -> list[Lifetime]:
        return [self._unit]

    def cycles(self, age: float) -> Cycles:
        if not self._rule.is_block:
            return super().cycles(age)
        planned, failed = (float(self._given[name]) for name in self._rule.costs)
        rate = float(self.discount)

        def run(rng: np.random.Generator, count: int) -> tuple[Array, Array]:
            """Unit after unit until the block ends; without blocks, each unit is a cycle."""
            clock, cost, going = np.zeros(count), np.zeros(count), np.arange(count)
            for _ in range(MOST_STEPS):
                clock[going] += self._unit._age_at(rng.exponential(size=len(going)))
                going = going[clock[going] < age]
                cost[going] += failed * np.exp(-rate * clock[going])
                if np.isinf(age) or not len(going):
                    break
            else:
                raise too_long()
            length = np.minimum(clock, age)
            cost += planned * np.exp(-rate * age) if np.isfinite(age) else 0
            return -self.sign * cost, -np.expm1(-rate * length) / rate if rate else length

        return run
