"""How x* and g(x*) respond to each parameter, by implicit differentiation.

At an interior optimum h(x*, θ) = 0, so dx*/dθ = -h_θ / h_x, and dg*/dθ = g_θ because g_x = 0 there. No
optimum is recomputed. Partial derivatives in the model's values come from a complex step, which has no
truncation error; those in the lifetime come from its exact formulas in ball arithmetic. With a discount, or
without such formulas, nearby optima are compared instead.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from flint import arb, ctx

from ...errors import InputError
from ...inputs.numbers import Array, Value
from ...lifetimes.ageing import t
from ...lifetimes.custom import FormulaLifetime
from ...lifetimes.family import Family
from ...lifetimes.lifetime import Lifetime
from ...models.records import DISCOUNT
from ...numerics.balls import NoEnclosure, ball, enclose
from ...numerics.certify import mean_ball
from ...numerics.curves import cycle_values, exact_cycle, renewing
from ...numerics.differences import by_differences
from ...numerics.optimum import Optimum
from ...numerics.problem import Sensitivity
from ...numerics.ratio import Coefficients, sign_function
from .coefficients import coefficients
from .values import with_value

if TYPE_CHECKING:
    from .policy import Policy

_COMPLEX_STEP = 1e-100
# A central difference with this relative step is exact to 24 digits.
_STEP = Fraction(1, 10**12)
_BITS = 128


def sensitivities(policy: Policy) -> dict[str, Sensitivity]:
    """For a probability, the rest of its row gives way in proportion. At an end, x* does not move."""
    if not policy.shape:
        return _single(policy)
    found = [_single(policy.entry(index)) for index in np.ndindex(policy.shape)]
    return {
        name: Sensitivity(
            *(np.reshape([getattr(one[name], part) for one in found], policy.shape) for part in "xg")
        )
        for name in (found[0] if found else ())
    }


def _directions(policy: Policy) -> Iterator[tuple[str, Mapping[str, Value]]]:
    graph, values = policy.graph, policy.values
    for i, j in filter(graph.is_free, graph.edges):
        name = graph.name("p", i, j)
        rest = [graph.name("p", i, k) for k in graph.successors[i] if k != j]
        shares = {
            key: values[key] / (1 - values[name]) if values[name] != 1 else 1 / len(rest) for key in rest
        }
        yield name, {name: 1} | {key: -share for key, share in shares.items()}
    letters = ("ET_",) if policy.criterion == "availability" else ("ET_", "z_", "w_")
    yield from ((name, {name: 1}) for name in values if name.startswith(letters))


class _Cycle:
    """ET, F and λ at the optimum, and their derivatives in the age, in p and in the lifetime's parameters."""

    def __init__(self, policy: Policy, age: float):
        self.lifetime, self.p, self.age = policy.lifetime, policy.found.p, age
        life, periodic = renewing(self.lifetime, self.p)
        ET, F, _, rate = cycle_values(life, periodic, age)
        if periodic and np.isinf(age):
            raise InputError("sensitivities need a unit that is renewed, and this one is best never replaced")
        self.values = np.array([min(ET, 1e150), F, rate if 0 < age < np.inf else 0], dtype=float)

    def _exact(self, lifetime: Lifetime, p: Fraction, age: arb) -> list[arb]:
        if self.age == 0 or self.values[0] == 1e150:
            return [arb(0)] * 3
        if np.isinf(self.age):
            life = lifetime._thinned(p)
            try:
                return [mean_ball(life), arb(1), arb(0)]
            except NoEnclosure:
                age = arb(float(self.lifetime._thinned(self.p)._age_at(np.array(200.0))))
        ET, F, _, rate = exact_cycle(lifetime, p)
        return [enclose(formula, {t: age}) for formula in (ET, F, rate)]

    def by_age(self) -> Array:
        return self._derivative(Fraction(self.age), lambda age: self._exact(self.lifetime, self.p, ball(age)))

    def by_p(self) -> Array:
        return self._derivative(self.p, lambda p: self._exact(self.lifetime, p, arb(self.age)))

    def by_parameter(self, name: str) -> Array:
        def at(value: Fraction) -> list[arb]:
            return self._exact(self.lifetime._with(**{name: value}), self.p, arb(self.age))

        return self._derivative(self.lifetime.parameters[name], at)

    @staticmethod
    def _derivative(centre: Fraction, at: Callable[[Fraction], list[arb]]) -> Array:
        step = _STEP * (abs(centre) or 1)
        with ctx.workprec(_BITS):
            sides = at(centre + step), at(centre - step)
            slopes = np.array([float((up - down) / ball(2 * step)) for up, down in zip(*sides, strict=True)])
        if not np.isfinite(slopes).all():
            raise NoEnclosure("a derivative is not finite")
        return slopes


def _by_differences(policy: Policy, best: Optimum) -> dict[str, Sensitivity]:
    life, values = policy.lifetime, policy.values
    age = best.x if best.kind == "interior" else float(policy.renewing_lifetimes()[0]._age_at(np.array(1.0)))
    sizes = {"ET": age, "z": abs(best.g), "w": abs(best.g) * age, "location": age, "loc": age}

    def with_own(name: str, value: Fraction) -> Optimum:
        return policy.changed(with_value(policy.graph, values, name, value), [life]).optimize()

    def with_lifetimes(name: str, value: Fraction) -> Optimum:
        return policy.changed(values, [life._with(**{name: value})]).optimize()

    own = [*(name for name, _ in _directions(policy)), *[DISCOUNT] * bool(policy.discount)]
    found = {
        name: by_differences(best, partial(solve, name), centre, sizes.get(name.partition("_")[0]) or 1)
        for solve, given in (
            (with_own, {name: values[name] for name in own}),
            (with_lifetimes, life.parameters),
        )
        for name, centre in given.items()
    }
    return {name: slope for name, slope in found.items() if slope}


def _single(policy: Policy) -> dict[str, Sensitivity]:
    best = policy.optimize()
    if not np.isfinite(best.g) or (best.x == 0 and policy.found.form.C == 0):
        raise InputError("sensitivities need a replacement that takes time or an optimal age above 0")
    life = policy.lifetime
    is_exact = isinstance(life, Family | FormulaLifetime) and life._formula() is not None and not life._breaks
    if policy.discount or not is_exact:
        return _by_differences(policy, best)
    cycle = _Cycle(policy, best.x)
    base = policy.found.map(complex)

    def partials(found: Coefficients, change: Array) -> tuple[float, float]:
        """The derivatives of h, per A², and of g."""
        ET, F, rate = cycle.values + 1j * _COMPLEX_STEP * change
        h = sign_function(found.alpha, found.beta, found.gamma, ET, F, rate) / found.form.A**2
        return float(np.imag(h)) / _COMPLEX_STEP, float(np.imag(found.form.g(ET, F))) / _COMPLEX_STEP

    try:
        h_x = partials(base, cycle.by_age())[0] if best.kind == "interior" else np.inf
        by_p = cycle.by_p() if policy.graph.keeps_age and policy.found.p else np.zeros(3)
        slopes = {}
        for name, direction in _directions(policy):
            moved = {
                k: np.array(float(v) + 1j * _COMPLEX_STEP * float(direction.get(k, 0)))
                for k, v in policy.values.items()
            }
            found = coefficients(policy.graph, moved, policy.criterion)
            if not policy.found.p and np.any(np.imag(found.p)):
                continue  # The form changes as soon as a failure can reset the age.
            slopes[name] = partials(found, by_p * np.imag(found.p) / _COMPLEX_STEP)
        slopes |= {name: partials(base, cycle.by_parameter(name)) for name in policy.lifetime.parameters}
    except NoEnclosure as error:
        raise InputError(f"sensitivities cannot be computed for this lifetime: {error}") from None
    return {name: Sensitivity(-h / h_x + 0.0, policy.sign * g + 0.0) for name, (h, g) in slopes.items()}
