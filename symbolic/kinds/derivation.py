"""What the public derivation of every kind offers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..errors import unknown
from ..inputs.spellings import choice
from ..latex.breaking import aligned
from ..latex.notation import Notation
from ..latex.printer import Printer, States
from ..latex.steps import Stage, Step
from ..models.records import Record
from ..numerics.certify import Certificate
from ..numerics.curves import Curves
from ..numerics.problem import Problem, Sensitivity
from ..numerics.simulation import Estimate
from ..reports.data import python_syntax
from ..reports.document import Block, Instruction
from ..reports.shown import Optimum, Shown
from ..reports.stages import stage_blocks
from ..reports.terminal import TitledTable

Values = Mapping[Any, Any]


class Results(Shown):
    """Symbolic results, by name and in the order of a derivation."""

    criterion: str
    _graph: States | None = None
    _results: tuple[str, ...]

    _notation = Notation()

    def _printer(self, latex: bool = True) -> Printer:
        return Printer(self._graph, latex).written(self._notation)

    def _stages(self) -> list[Stage]:
        raise NotImplementedError

    def _steps(self, name: str) -> Iterator[Step]:
        raise NotImplementedError

    def _blocks(self) -> list[Block]:
        return list(stage_blocks(self._stages(), self._printer()))

    def _audited_blocks(self) -> list[Block]:
        return [Instruction(f"criterion {self.criterion}"), *self._blocks()]

    def _unaudited_blocks(self, case: str, skip: int = 0) -> list[Block]:
        """For a second derivation in a report, in which the same letters mean other things."""
        stages = [
            one if one.title == "Discounting" else replace(one, title=f"{one.title}, {case}")
            for one in self._stages()[skip:]
        ]
        return [Instruction("off"), *stage_blocks(stages, self._printer()), Instruction("on")]

    def _record(self) -> Record:
        """The JSON of `symbolic derive`."""
        return {name: python_syntax(getattr(self, name)) for name in self._results}

    def _tables(self) -> list[TitledTable]:
        """What the terminal shows after the stages."""
        return []

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._results})

    def _named(self, name: str) -> list[Step]:
        if name not in self._results:
            raise unknown("result", name, self._results)
        return list(self._steps(name))

    def latex(self, result: Any) -> str:
        """A SymPy expression as the papers would print it; for a result's name, its equation."""
        printer = self._printer()
        if not isinstance(result, str):
            return aligned(printer(result))
        equations = [
            aligned(f"{printer.restyled(step.left)} = {printer(step.right)}") for step in self._named(result)
        ]
        return (
            equations[0]
            if len(equations) == 1
            else r"\begin{gathered} " + r", \\ ".join(equations) + r" \end{gathered}"
        )


class AgeResults(Results):
    """With a lifetime and values, which may hold arrays, these results give a best age."""

    def _problem(self, lifetime: Any, values: Values) -> Problem:
        raise NotImplementedError

    def optimize(self, lifetime: Any, values: Values) -> Optimum:
        """The global optimum."""
        return Optimum._solving(self._problem(lifetime, values), self._notation)

    def lambdify(self, lifetime: Any, values: Values, backend: str = "numpy") -> Curves:
        """The functions `g`, `dg` and `h` of the age, for `numpy` or for `mpmath`."""
        return self._problem(lifetime, values).curves(choice("backend", backend, ("numpy", "mpmath")))

    def certify(self, lifetime: Any, values: Values, digits: int = 30) -> Certificate:
        """Intervals `x` and `g` that are proved to hold the optimum."""
        return self._problem(lifetime, values).certify(digits)

    def sensitivities(self, lifetime: Any, values: Values) -> dict[str, Sensitivity]:
        """For each parameter, the derivatives `x` and `g` of the optimum."""
        return self._problem(lifetime, values).sensitivities()

    def simulate(
        self, lifetime: Any, values: Values, x: float, cycles: int = 200_000, seed: int = 0
    ) -> Estimate:
        """A Monte Carlo estimate of g(x) that uses none of the algebra."""
        return self._problem(lifetime, values).simulate(x, cycles, seed)
