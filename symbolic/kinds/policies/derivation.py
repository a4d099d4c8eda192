"""The public derivation for a named policy."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy as sp

from ...latex.printer import Printer
from ...latex.steps import Stage, Step
from ...lifetimes.ageing import ageing, t, x
from ...models.records import SOJOURNS, Record
from ...reports.data import python_syntax
from ...reports.document import Block, Equation, Instruction
from ...reports.terminal import TitledTable
from ..derivation import Values
from ..graph.chain import COEFFICIENTS
from ..graph.derivation import DISCOUNTED_MEANING, FUNCTIONS, Derivation
from ..graph.discounted import Discounted
from ..graph.steps import discount_stage, form_stages, left_side
from .algebra import PolicyChain, renewals
from .problem import NamedPolicy
from .rules import Rule


class PolicyDerivation(Derivation):
    """A, A1, B, B1, C, C1, alpha, beta, gamma; g, dg, h, dh and their limits; with a discount, U and W."""

    def __init__(self, rule: Rule, criterion: str, durations: bool, sojourns: str | None):
        """With `sojourns`, the results are those under a discount."""
        self._rule, self.criterion, self._sojourns = rule, criterion, sojourns or SOJOURNS[0]
        self._plain = PolicyChain(rule, criterion, durations)
        self._chain = Discounted(self._plain) if sojourns else self._plain
        self._results = (*COEFFICIENTS, *FUNCTIONS, *("U", "W") * bool(sojourns))
        self._graph = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f"<Derivation of the {self.criterion} for {self._rule.name.replace('-', ' ')}>"

    @property
    def sign_cases(self) -> dict[str, Any]:
        """As for a graph. In block replacement the rate is M′, which is monotone for few lifetimes."""
        return super().sign_cases

    def _problem(self, lifetime: Any, values: Values) -> NamedPolicy:
        return NamedPolicy(self._rule, lifetime, values, self.criterion, self._sojourns)

    def _steps(self, name: str) -> Iterator[Step]:
        yield Step(name, left_side(name, Printer()), getattr(self, name))

    def _cycle_stage(self) -> Stage:
        life, rule = ageing(""), self._rule
        if rule.is_block:
            equation = life.F(x) + sp.Integral(renewals(x - t) * life.density(t), (t, 0, x))
            step, said = Step("cycle", "M(x)", equation), "M(x) is the mean number of failures in a block."
        elif rule.renews:
            step = Step("cycle", "ET(x)", sp.Integral(life.R(t), (t, 0, x)))
            said = "They take the times T_f and T_p. " * self._plain.has_durations
            said += "F is the distribution of the lifetime, R = 1 − F, and λ the failure rate."
        else:
            step = Step("cycle", r"\Lambda(x)", sp.Integral(life.rate(t), (t, 0, x)))
            said = "Λ(x) is the mean number of repairs in a period."
        return Stage("The policy", f"{rule.description} {said}", [step])

    def _stages(self) -> list[Stage]:
        chain, printer, stages = self._chain, Printer(), [self._cycle_stage()]
        what = self.criterion.replace("availability", "time in operation")
        if not isinstance(chain, Discounted):
            meaning = f"g(x) is the {what} of a cycle over its length, in the common A/B/C form."
            return stages + form_stages(chain, chain, printer, meaning)
        short = chain.in_coefficients(COEFFICIENTS if chain.timed else ())
        stages.append(discount_stage(chain, printer, self._sojourns))
        return stages + form_stages(chain, short, printer, DISCOUNTED_MEANING.format(what))

    def _audited_blocks(self) -> list[Block]:
        """How M follows from the lifetime is not judged in general."""
        found: list[Block] = []
        for block in super()._audited_blocks():
            is_link = (
                self._rule.is_block and isinstance(block, Equation) and block.label in ("cycle", "g_at_inf")
            )
            found += [Instruction("off"), block, Instruction("on")] if is_link else [block]
        return found

    def _record(self) -> Record:
        def written(names: tuple[str, ...]) -> dict[str, str]:
            return {name: python_syntax(getattr(self, name)) for name in names}

        record: Record = {"criterion": self.criterion, "coefficients": written(COEFFICIENTS)}
        if isinstance(self._chain, Discounted):
            worths = self._chain.worths(self._sojourns)
            record["phi"] = {phi.name: python_syntax(value) for phi, value in worths.items()}
        return record | {"functions": written(self._results[len(COEFFICIENTS) :])}

    def _tables(self) -> list[TitledTable]:
        return [] if self._rule.is_block else super()._tables()
