"""Results as users get them: able to show themselves in a notebook."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from ..inputs.numbers import floats
from ..latex.notation import Notation
from ..numerics import optimum
from ..numerics.problem import Problem
from ..numerics.signs import shape_name
from .advice import OPTIMUM, advice, gain_percent, in_words
from .document import Block, Math, Paragraph, Table, figure
from .markdown import to_markdown

_MOST_ROWS = 12


class Shown:
    @classmethod
    def _of(cls, plain: Any, **more: Any) -> Self:
        return cls(**{item.name: getattr(plain, item.name) for item in fields(plain)} | more)

    def _blocks(self) -> list[Block]:
        raise NotImplementedError

    def _repr_markdown_(self) -> str:
        return to_markdown(self._blocks())


@dataclass(frozen=True)
class Optimum(optimum.Optimum, Shown):
    __doc__ = optimum.Optimum.__doc__
    _cost: bool = field(default=False, repr=False)
    _discount: Any = field(default=0, repr=False, compare=False)
    _advice: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    _notation: Notation = field(default_factory=Notation, repr=False, compare=False)

    @classmethod
    def _solving(cls, problem: Problem, notation: Notation | None = None) -> Self:
        for slip in problem.slips():
            warnings.warn(slip, stacklevel=3)
        best = problem.optimize()
        said = {} if problem.shape else advice(problem, best)
        return cls._of(
            best,
            _cost=problem.sign < 0,
            _discount=problem.discount,
            _advice=said,
            _notation=notation or Notation(),
        )

    @property
    def gain_percent(self) -> Any:
        return gain_percent(self)

    @property
    def total(self) -> Any:
        """The expected discounted total, which is infinite without a discount."""
        with np.errstate(all="ignore"):
            return np.divide(self.g, floats(self._discount))[()]

    @property
    def nearly_best(self) -> tuple[float, float] | None:
        """The ages within 1% of the best. None for arrays."""
        return self._advice.get("nearly_best")

    @property
    def interval(self) -> Mapping[str, Any] | None:
        """Of a fitted example: 95% bootstrap intervals for `x`, `gain` and `gain_percent`."""
        return self._advice.get("interval")

    @property
    def words(self) -> str | None:
        """The result in a few sentences. None for arrays."""
        return in_words(self._advice) if self._advice else None

    @property
    def shape(self) -> Any:
        """The case of the sign classification, such as `one maximum`."""
        if isinstance(self.signs, str):
            return shape_name(self.signs, self._cost)
        patterns, which = np.unique(self.signs, return_inverse=True)
        return np.array([shape_name(pattern, self._cost) for pattern in patterns])[which].reshape(
            self.signs.shape
        )

    def _blocks(self) -> list[Block]:
        columns = [
            np.ravel(values)[:_MOST_ROWS]
            for values in (self.kind, self.shape, self.x, self.g, self.g_never, self.gain)
        ]
        rows = [
            [str(kind), str(shape), *map(figure, map(float, numbers))]
            for kind, shape, *numbers in zip(*columns, strict=True)
        ]
        table = Table(
            ["kind", "shape", *(Math(self._notation.in_theirs(one)) for one in OPTIMUM), "gain"],
            rows,
            [1] * 6,
        )
        if np.size(self.x) > len(rows):
            return [table, Paragraph(f"The first {len(rows)} of {np.size(self.x):,}.")]
        return [table, *([Paragraph(self.words)] if self.words else [])]
