"""Whether a statement is true in one instance: yes, no, or None where that cannot be told."""

from __future__ import annotations

from collections.abc import Collection

from flint import arb, fmpq

from ...latex.syntax import Compare, Every, Fact, Join, Statement, negation
from ...latex.terms import INFINITY
from .evaluator import Scope
from .extremes import has_extreme
from .numbers import NotEvaluated, NoValue, Number, add, is_infinite, shown, sign_of, size

_SIGNS = {"=": {0}, "≠": {-1, 1}, "<": {-1}, "≤": {-1, 0}, ">": {1}, "≥": {0, 1}}
_RESTRICTING = {"ln", "root"}
# Ages as multiples of the scale: close together where failures happen, and sparse far out.
_GRID = sorted(
    {
        *(fmpq(k, 8) * fmpq(2) ** j for k in (8, 11) for j in range(-7, 7)),
        *(fmpq(10) ** k for k in (-24, -12, -6, -4, 3, 4, 6, 12)),
    }
)


class Truth:
    """Sides that agree in all their digits tie. With `ties` they are equal, and else not told apart."""

    def __init__(self, ties: bool, solved: Collection[Statement] = (), digits: int = 8):
        self.ties, self._solved, self._tolerance = ties, solved, arb(10) ** -digits
        # The comparisons that were found false, with their sides.
        self.failures: dict[Statement, tuple[Number, Number] | str] = {}
        # An equation of which one side had a real value and the other had none.
        self.lopsided = False

    def __call__(self, statement: Statement, scope: Scope) -> bool | None:
        if isinstance(statement, Join):
            return self._joined(statement, scope)
        try:
            if isinstance(statement, Compare):
                return self._compare(statement, scope)
            return (
                self._every(statement, scope)
                if isinstance(statement, Every)
                else self._fact(statement, scope)
            )
        except NotEvaluated:
            return None

    def _joined(self, join: Join, scope: Scope) -> bool | None:
        if join.op in ("not", "iff"):
            values = [self(part, scope) for part in join.parts]
            return None if None in values else not values[0] if join.op == "not" else values[0] == values[1]
        decisive, unsure = join.op != "and", False
        for part in (negation(join.parts[0]), join.parts[1]) if join.op == "implies" else join.parts:
            value = self(part, scope)
            if value is decisive:
                return decisive
            unsure |= value is None
        return None if unsure else not decisive

    def _sides(self, compare: Compare, scope: Scope) -> list[Number]:
        sides, missing = [], []
        for side in (compare.left, compare.right):
            try:
                sides.append(scope(side))
            except NoValue as failure:
                missing.append(failure)
        if len(missing) == 1 and missing[0].of_domain and compare.op == "=":
            self.lopsided |= all(side.ops & _RESTRICTING for side in (compare.left, compare.right))
        if missing:
            raise missing[0]
        return sides

    def _compare(self, compare: Compare, scope: Scope) -> bool | None:
        left, right = self._sides(compare, scope)
        if is_infinite(left) and left == right:
            printed = any(
                INFINITY in (side, *side.args) and side.op != "call" and len(side.args) < 2
                for side in (compare.left, compare.right)
            )
            sign = 0 if printed or 0 in _SIGNS[compare.op] else None
        else:
            gap = add([left, -right])
            if not isinstance(gap, arb) or gap.is_zero() or not gap.contains(0):
                sign = sign_of(gap)
            else:
                tight = gap.rad() <= self._tolerance * max(size(left), size(right), self._tolerance)
                sign = 0 if compare in self._solved or (tight and self.ties) else None
        if sign is not None and sign not in _SIGNS[compare.op]:
            self.failures[compare] = left, right
        return None if sign is None else sign in _SIGNS[compare.op]

    def _every(self, every: Every, scope: Scope) -> bool | None:
        """On a grid. Far out the digits may not suffice, so most points must tell and none may fail."""
        instance = scope.instance
        grid = [
            age * instance.scale
            for age in _GRID[:: 3 if isinstance(every.body, Every) or scope.is_bound else 1]
        ]
        if every.variable not in instance.theory.positive:
            grid += [fmpq(0), *(-value for value in grid)]
        strict, lenient, told = Truth(False), Truth(True), 0
        for value in grid:
            inner = Scope(instance, scope, every.variable, value)
            verdict = strict(every.body, inner)
            sides = strict.failures.get(every.body)
            if verdict is False and not (every.loose and sides and sides[0] == sides[1]):
                self.failures[every] = f"it fails at {every.variable} = {shown(value)}"
                return False
            told += bool(verdict or (verdict is None and lenient(every.body, inner)))
        return True if 2 * told > len(grid) else None

    def _fact(self, fact: Fact, scope: Scope) -> bool | None:
        if fact.life is not None:
            life = scope.instance.lives.get(fact.life)
            self.failures[fact] = f"the lifetime is not {fact.name}"
            return fact.name == "differentiable" or (life.classes.get(fact.name) if life else None)
        holds, self.failures[fact] = has_extreme(fact.name, scope)
        return holds
