"""Orders of magnitude, as products of powers of positive quantities that vanish or grow."""

from __future__ import annotations

from collections.abc import Collection

import sympy as sp
from sympy import Add, Expr, S, Symbol

# An exponent that stands for "any power".
ANY_POWER = 1000


class Orders:
    """`small` products tend to 0, and `bounded` ones stay below some number."""

    def __init__(self) -> None:
        self.generators: list[Symbol] = []
        self.small: list[Expr] = []
        self.bounded: list[Expr] = []

    def new(self) -> Symbol:
        self.generators.append(sp.Dummy(positive=True))
        return self.generators[-1]

    def is_small(self, product: Expr) -> bool:
        """Whether it is a product of known ones, with at least one that is small."""
        import z3

        if product == 1 or product in self.small:
            return product != 1
        known = [one.as_powers_dict() for one in (*self.small, *self.bounded)]
        wanted = product.as_powers_dict()
        weights = [z3.Real(f"w{k}") for k in range(len(known))]
        solver = z3.SimpleSolver()
        solver.add(*(weight >= 0 for weight in weights), z3.Sum(weights[: len(self.small)]) > 0)
        for generator in self.generators:
            powers = [
                z3.RealVal(str(one[generator])) * weight for one, weight in zip(known, weights, strict=True)
            ]
            solver.add(z3.Sum(powers) == z3.RealVal(str(wanted[generator])))
        return solver.check() == z3.sat

    def terms(self, polynomial: Expr) -> dict[Expr, Expr]:
        """Each product of generators with its coefficient."""
        found: dict[Expr, Expr] = {}
        for term in Add.make_args(sp.expand(polynomial, power_exp=False, log=False)):
            coefficient, product = term.as_independent(*self.generators, as_Add=False)
            found[product] = found.get(product, S.Zero) + coefficient
        return found

    def dominant(self, products: Collection[Expr]) -> Expr | None:
        """The one beside which all others are small."""
        return next(
            (
                one
                for one in products
                if all(other == one or self.is_small(other / one) for other in products)
            ),
            None,
        )
