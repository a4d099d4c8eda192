"""Concrete lifetimes, the awkward ones among them. Each has mean 1, and is stretched to any other."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq
from sympy import Expr

from .approach import Function
from .numbers import INFINITE, Number, exp, function, gamma, give_or_take, is_infinite, ln, power


@dataclass(frozen=True)
class Life:
    """Λ, λ and ET at positive ages. In `classes`, None says that membership is a matter of convention."""

    description: str
    cumulative: Function
    rate: Function
    uptime: Function
    ends: tuple[Number, Number]
    classes: Mapping[str, bool | None]
    mean: Number = field(default_factory=lambda: fmpq(1))
    # For the search in theorems: a bound on the rate, and ages near its dips and humps if it has several.
    peak: Number = None
    landmarks: tuple[fmpq, ...] = ()
    # Λ as a SymPy formula in the age, for a script.
    formula: Callable[[Expr], Expr] | None = None
    is_stretched: bool = False

    def stretched(self, mean: Number) -> Life:
        first, last = (end if is_infinite(end) else end / mean for end in self.ends)
        return replace(
            self,
            cumulative=lambda age: self.cumulative(age / mean),
            rate=lambda age: self.rate(age / mean) / mean,
            uptime=lambda age: self.uptime(age / mean) * mean,
            ends=(first, last),
            mean=mean,
            is_stretched=True,
        )


def _classes(*members: str) -> dict[str, bool | None]:
    return {name: name in members for name in ("IFR", "DFR", "MTFR", "unimodal")}


_IFR, _DFR = _classes("IFR", "MTFR"), _classes("DFR")
_0 = fmpq(0)


def _exact(number: fmpq) -> Expr:
    return sp.Rational(int(number.p), int(number.q))


def _regularised(order: Number, z: Number) -> arb:
    """The lower incomplete gamma function, which is 1 to all digits far out."""
    if z > 8 * ctx.prec + 20 * order:
        return give_or_take(1, arb(2) ** -ctx.prec)
    return arb(z).gamma_lower(order, regularized=1)


def _weibull(shape: fmpq) -> Life:
    @cache
    def unit(bits: int) -> Number:
        return gamma(1 + 1 / shape)

    def cumulative(u: Number) -> Number:
        return power(u * unit(ctx.prec), shape)

    def rate(u: Number) -> Number:
        return shape * unit(ctx.prec) * power(u * unit(ctx.prec), shape - 1)

    ends, classes = ((_0, INFINITE), _IFR) if shape > 1 else ((INFINITE, _0), _DFR)
    text = f"Weibull with shape {shape} and mean mu"
    return Life(
        text,
        cumulative,
        rate,
        lambda u: _regularised(1 / shape, cumulative(u)),
        ends,
        classes,
        peak=INFINITE,
        formula=lambda u: (u * sp.gamma(1 + 1 / _exact(shape), evaluate=False)) ** _exact(shape),
    )


def _from_survival(text: str, R: Function, f: Function, uptime: Function, *rest: Any, **more: Any) -> Life:
    return Life(
        text,
        lambda u: -ln(R(arb(u))),
        lambda u: f(arb(u)) / R(arb(u)),
        lambda u: uptime(arb(u)),
        *rest,
        **more,
    )


def _erlangs(
    text: str, parts: Sequence[tuple[fmpq, int, fmpq]], classes: Any, peak: fmpq, **more: Any
) -> Life:
    """A mixture: each part has its weight, its number of stages and their rate."""
    slowest = min(rate for _, _, rate in parts)

    def stages(u: Number) -> Iterator[tuple[fmpq, fmpq, list[Number]]]:
        """The chance of each number of finished stages, over the slowest exponential."""
        for weight, count, rate in parts:
            chances = [exp((slowest - rate) * u) if rate != slowest else fmpq(1)]
            for k in range(1, count):
                chances.append(chances[-1] * rate * u / k)
            yield weight, rate, chances

    def survival(u: Number) -> Number:
        return sum(weight * sum(chances) for weight, _, chances in stages(u))

    def hazard(u: Number) -> Number:
        return sum(weight * rate * chances[-1] for weight, rate, chances in stages(u)) / survival(u)

    def uptime(u: Number) -> Number:
        left = sum(
            weight / rate * p * (len(ps) - k) for weight, rate, ps in stages(u) for k, p in enumerate(ps)
        )
        return 1 - left * exp(-slowest * u)

    def formula(u: Expr) -> Expr:
        terms = (
            _exact(weight)
            * sp.exp(-_exact(rate) * u)
            * sum((_exact(rate) * u) ** k / sp.factorial(k) for k in range(count))
            for weight, count, rate in parts
        )
        return -sp.log(sp.Add(*terms))

    first = sum((weight * rate for weight, count, rate in parts if count == 1), _0)
    return Life(
        text,
        lambda u: slowest * u - ln(survival(u)),
        hazard,
        uptime,
        (first, slowest),
        classes,
        peak=peak,
        formula=formula,
        **more,
    )


def _gamma(shape: int) -> Life:
    return _erlangs(
        f"gamma with shape {shape} and mean mu", [(fmpq(1), shape, fmpq(shape))], _IFR, fmpq(shape)
    )


def _lomax(shape: fmpq) -> Life:
    c = shape - 1
    text = f"Lomax with shape {shape} and mean mu"
    return Life(
        text,
        lambda u: shape * arb(u / c).log1p(),
        lambda u: shape / (c + u),
        lambda u: 1 - power(1 + u / c, -c),
        (shape / c, _0),
        _DFR,
        peak=shape / c,
        formula=lambda u: _exact(shape) * sp.log(1 + u / _exact(c)),
    )


def _normal_tail(z: arb) -> arb:
    return function("Phi", [-z])


_HALF = fmpq(1, 2)
STOCK = (
    _weibull(fmpq(2)),
    _erlangs(
        "exponential with mean mu",
        [(fmpq(1), 1, fmpq(1))],
        _classes("MTFR") | {"IFR": None, "DFR": None},
        fmpq(1),
    ),
    _lomax(fmpq(3)),
    _weibull(_HALF),
    _erlangs(
        "R(t) = (1 + 3u/4) exp(-3u/2) with u = t/mu",
        [(_HALF, 1, fmpq(3, 2)), (_HALF, 2, fmpq(3, 2))],
        _IFR,
        fmpq(3, 2),
    ),
    _lomax(fmpq(3, 2)),
    Life(
        "R(t) = (1 + u/2) exp(-u - u²/4) with u = t/mu",
        lambda u: u + u * u / 4 - arb(u / 2).log1p(),
        lambda u: 1 + u / 2 - 1 / (2 + u),
        lambda u: -arb(-u - u * u / 4).expm1(),
        *((_HALF, INFINITE), _IFR),
        formula=lambda u: u + u**2 / 4 - sp.log(1 + u / 2),
        peak=INFINITE,
    ),
    _gamma(2),
    _from_survival(
        "log-logistic with shape 2 and mean mu",
        lambda u: 1 / (1 + (arb.pi() * u / 2) ** 2),
        lambda u: arb.pi() ** 2 * u / 2 / (1 + (arb.pi() * u / 2) ** 2) ** 2,
        lambda u: 2 / arb.pi() * (arb.pi() * u / 2).atan(),
        *((_0, _0), _classes("unimodal")),
        formula=lambda u: sp.log(1 + (sp.pi * u / 2) ** 2),
        peak=fmpq(2),
    ),
    _erlangs(
        "an even mixture of gamma lifetimes with shape 4 and means mu/5 and 9 mu/5",
        *([(_HALF, 4, fmpq(20)), (_HALF, 4, fmpq(20, 9))], _classes(), fmpq(3)),
        landmarks=(fmpq(1, 50), fmpq(1, 5), fmpq(11, 20), fmpq(5)),
    ),
    _erlangs(
        "an even mixture of exponential lifetimes with means mu/2 and 3 mu/2",
        *([(_HALF, 1, fmpq(2)), (_HALF, 1, fmpq(2, 3))], _DFR, fmpq(4, 3)),
    ),
    _gamma(10),
    _erlangs(
        "R(t) = (exp(-7u/6) + (1 + 7u/4) exp(-7u/4)) / 2 with u = t/mu",
        *([(_HALF, 1, fmpq(7, 6)), (_HALF, 2, fmpq(7, 4))], _classes("unimodal", "MTFR"), fmpq(3, 2)),
    ),
    _erlangs(
        "one part exponential with mean mu/10 to three parts gamma with shape 6 and mean 13 mu/10",
        *([(fmpq(1, 4), 1, fmpq(10)), (fmpq(3, 4), 6, fmpq(60, 13))], _classes(), fmpq(60, 13)),
    ),
    _from_survival(
        "lognormal with sigma 1 and mean mu",
        lambda u: _normal_tail(u.log() + 0.5),
        lambda u: function("phi", [u.log() + 0.5]) / u,
        lambda u: u * _normal_tail(u.log() + 0.5) + _normal_tail(0.5 - u.log()),
        *((_0, _0), _classes("unimodal")),
        formula=lambda u: -sp.log(sp.erfc((sp.log(u) + sp.S.Half) / sp.sqrt(2)) / 2),
        peak=fmpq(2),
    ),
    _weibull(fmpq(8)),
    _weibull(fmpq(5, 4)),
    _lomax(fmpq(11, 10)),
    _weibull(fmpq(1, 5)),
)
