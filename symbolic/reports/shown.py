"""Results as users get them: able to show themselves in a notebook."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from ..numerics import optimum
from ..numerics.signs import shape_name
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
            ["kind", "shape", Math("x^*"), Math("g(x^*)"), Math(r"g(\infty)"), "gain"], rows, [1] * 6
        )
        if np.size(self.x) > len(rows):
            return [table, Paragraph(f"The first {len(rows)} of {np.size(self.x):,}.")]
        return [table]
