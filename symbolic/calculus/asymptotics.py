"""Limits of expressions in an unspecified lifetime.

Each function is written exactly in quantities that vanish or grow and in factors with known limits, and the
dominant terms decide. The rules hold for every lifetime with a positive density and a finite mean whose rate
and density are monotone near 0 and near infinity. Such a rate tends to 0, to a positive number or to
infinity, and each case is worked out on its own.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress

import sympy as sp
from sympy import Expr, S, Symbol

from ..lifetimes.ageing import AgeFunction, Ageing
from .normal import canonical, vanishes
from .orders import ANY_POWER, Orders
from .signs import Signs
from .values import ENDS, UNKNOWN, ByEnd, Diverges, Unresolved, in_case, infinite, infinite_sign

BEYOND = "this limit is beyond the rules"
# The limit, as the variable falls to 0, of what holds no unspecified function.
Elementary = Callable[[Expr, Symbol, Signs], Expr]
_CONTINUOUS = (sp.erf, sp.Abs, sp.Max, sp.Min, sp.sin, sp.cos, sp.atan, sp.tanh)


class _NeedsCase(Exception):
    pass


def limit_by_cases(
    expr: Expr, h: Symbol, signs: Signs, elementary: Elementary, ends: Mapping[Symbol, str]
) -> Expr:
    """As h falls to 0. `ends` holds the cases that are already chosen."""
    try:
        return _Expansion(h, signs, elementary, ends).limit(expr, linear=True)
    except _NeedsCase as needed:
        rate = needed.args[0]
    values = []
    for end in ENDS:
        try:
            known = signs.within((">", rate)) if end != "zero" else signs
            values.append(limit_by_cases(expr, h, known, elementary, {**ends, rate: end}))
        except Unresolved:
            values.append(UNKNOWN)
    zero, finite, unbounded = values
    if not (zero == in_case(finite, rate, "zero") and unbounded == finite):
        return ByEnd(rate, *values)
    if finite == UNKNOWN:
        raise Unresolved(BEYOND)
    return finite


class _Expansion:
    def __init__(self, h: Symbol, signs: Signs, elementary: Elementary, ends: Mapping[Symbol, str]):
        self.h, self.signs, self.elementary, self.ends = h, signs, elementary, ends
        self.orders = Orders()
        # Factors with known limits, and constants that are kept from being multiplied out.
        self._limits: dict[Symbol, Expr] = {}
        self._constants: dict[Symbol, Expr] = {}
        # For the generator of an infinite rate, the symbol of its limit.
        self._rates: dict[Expr, Symbol] = {}
        self._written: dict[Expr, Expr] = {h: self.orders.new()}
        self.orders.small.append(self._written[h])

    def _tending_to(self, value: Expr) -> Symbol:
        factor = sp.Dummy()
        self._limits[factor] = value
        return factor

    def _exactly(self, coefficient: Expr) -> Expr:
        return coefficient.xreplace(self._constants)

    def _finally(self, coefficient: Expr) -> Expr:
        return self._exactly(coefficient.xreplace(self._limits))

    def _terms(self, polynomial: Expr) -> dict[Expr, Expr]:
        terms = self.orders.terms(polynomial)
        return {product: c for product, c in terms.items() if product == 1 or not vanishes(self._exactly(c))}

    def _leading(self, polynomial: Expr, sure: bool) -> tuple[Expr, Expr]:
        """The dominant product, and the limit of its coefficient, which is not 0."""
        terms = {
            product: c for product, c in self._terms(polynomial).items() if not vanishes(self._exactly(c))
        }
        product = self.orders.dominant(terms)
        value = S.Zero if product is None else self._finally(terms[product])
        if vanishes(value) or ((sure or product != 1) and not self.signs.holds("≠", value)):
            raise Unresolved(BEYOND)
        return product, value

    def _order(self, expr: Expr) -> tuple[Expr, Expr]:
        """`expr` is the coefficient times the product, but for a factor that tends to 1."""
        (a, top), (b, bottom) = (self._leading(part, True) for part in self.written(expr).as_numer_denom())
        return a / b, top / bottom

    def limit(self, expr: Expr, linear: bool = False) -> Expr:
        """With `linear`, a value that grows like an infinite rate is given as a linear form in that rate."""
        if not expr.has(self.h):
            return expr
        if not expr.has(AgeFunction, sp.Integral):
            return self.elementary(expr, self.h, self.signs)
        top, bottom = self.written(expr).as_numer_denom()
        below, divisor = self._leading(bottom, False)
        terms = {product / below: c for product, c in self._terms(top).items()}
        value = self._finally(terms.pop(S.One, S.Zero)) / divisor
        rest = {product: c for product, c in terms.items() if not self.orders.is_small(product)}
        if not rest:
            # A divisor that may be 0 must stay in sight.
            if divisor.is_number or value.has(1 / divisor) or self.signs.holds("≠", divisor):
                return value
            raise Unresolved(BEYOND)
        largest = self.orders.dominant(rest)
        if largest is None or not self.orders.is_small(1 / largest):
            raise Unresolved(BEYOND)
        slope = self._finally(rest[largest])
        if vanishes(slope):
            raise Unresolved(BEYOND)
        # Where the slope is 0, the other terms that may grow must be absent too.
        shared = all(not sp.denom(sp.cancel(self._exactly(c) / slope)).free_symbols for c in rest.values())
        if linear and largest in self._rates and (shared or self.signs.holds("≠", slope)):
            return slope / divisor * self._rates[largest] + value
        if not (self.signs.holds("≠", slope) and self.signs.holds("≠", divisor)):
            raise Unresolved(BEYOND)
        return infinite(S(self.signs.sign(slope / divisor)) or slope / divisor)

    def _sign_or_value(self, expr: Expr) -> Expr:
        """A finite limit, or plus or minus infinity."""
        value = self.limit(expr)
        if isinstance(value, Diverges):
            raise Unresolved(BEYOND)
        return value

    def written(self, expr: Expr) -> Expr:
        if expr not in self._written:
            self._written[expr] = self._write(expr)
        return self._written[expr]

    def _write(self, expr: Expr) -> Expr:
        if not expr.has(self.h):
            if expr.is_Rational or expr.is_Symbol:
                return expr
            self._constants[constant := sp.Dummy()] = expr
            return constant
        if expr.is_Add or expr.is_Mul:
            return expr.func(*map(self.written, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            return self.written(expr.base) ** expr.exp
        if expr.is_Pow and expr.exp.is_Rational:
            product, value = self._order(expr.base)
            return product**expr.exp * self._tending_to(value**expr.exp)
        if isinstance(expr, AgeFunction):
            return self._call(expr)
        if isinstance(expr, sp.exp | sp.log):
            return (self._exponential if isinstance(expr, sp.exp) else self._logarithm)(expr.args[0])
        if isinstance(expr, sp.Integral) and len(expr.limits) == 1 and not expr.function.has(self.h):
            return self._integral(expr)
        if expr.has(AgeFunction) and not isinstance(expr, _CONTINUOUS):
            raise Unresolved(BEYOND)
        value = expr.func(*map(self._sign_or_value, expr.args)) if expr.has(AgeFunction) else self.limit(expr)
        if infinite_sign(value) is not None or value.has(S.Infinity, sp.AccumBounds):
            raise Unresolved(BEYOND)
        return self._tending_to(value)

    def _exponential(self, exponent: Expr) -> Expr:
        value = self._sign_or_value(exponent)
        if not value.is_infinite:
            return self.written(sp.exp(value)) * (
                1 + self.written(exponent - value) * self._tending_to(S.One)
            )
        decay = self.orders.new()
        self.orders.small.append(decay)
        with suppress(Unresolved):
            if self.orders.is_small(1 / (self._order(exponent)[0] * self._written[self.h] ** S.Half**4)):
                self.orders.small.append(decay / self._written[self.h] ** ANY_POWER)
        return decay if value < 0 else 1 / decay

    def _logarithm(self, argument: Expr) -> Expr:
        value = self._sign_or_value(argument)
        if value == 1:
            return self.written(argument - 1) * self._tending_to(S.One)
        if value != 0 and not value.is_infinite:
            if not self.signs.holds(">", value):
                raise Unresolved(BEYOND)
            return self._tending_to(sp.log(value))
        size, product = self.orders.new(), self._order(argument)[0]
        self.orders.small += [1 / size, size**ANY_POWER * (product if value == 0 else 1 / product)]
        return -size if value == 0 else size

    def _integral(self, integral: sp.Integral) -> Expr:
        """The mean value theorem, for limits that close up or settle."""
        age, low, high = integral.limits[0]
        if low.has(self.h):
            raise Unresolved(BEYOND)
        end, integrand = self._sign_or_value(high), integral.function.xreplace({age: high})
        if end == low:
            return self._accumulated(integrand, high, low)
        if end.is_infinite:
            # It converges where the integrand stays below a multiple of some R, whose integral is the mean.
            lives = {call.family for call in integrand.atoms(AgeFunction) if call.family}
            if len(lives) != 1 or self._sign_or_value(canonical(integrand / lives.pop().R(high))).is_infinite:
                raise Unresolved(BEYOND)
        return self._tending_to(integral.func(integral.function, (age, low, end)))

    def _accumulated(self, slope: Expr, age: Expr, start: Expr = S.Zero) -> Expr:
        """The integral of `slope` from `start` to `age`, measured against a cumulative rate or the age."""
        rates = [call for call in slope.atoms(AgeFunction) if call.family and call.func is call.family.rate]
        life = rates[0].family if len(rates) == 1 and start == 0 and rates[0].args[0] == age else None
        value = self._sign_or_value(canonical(slope / life.rate(age) if life else slope))
        if value.is_infinite:
            raise Unresolved(BEYOND)
        return self.written(life.cumulative(age) if life else age - start) * self._tending_to(value)

    def _call(self, call: AgeFunction) -> Expr:
        age, life = call.args[0], call.family
        end = self._sign_or_value(age)
        if end != 0 and not end.is_infinite:
            if not self.signs.holds(">", end):
                raise Unresolved(BEYOND)
            at_end = canonical(call.func(end))
            return self.written(at_end) + self.written(age - end) * self._tending_to(
                canonical(call.func(end).fdiff())
            )
        if call.primitive or end is S.NegativeInfinity:
            raise Unresolved(BEYOND)
        if life:
            (self._near_zero if end == 0 else self._near_infinity)(life, age)
            return self._written[call]
        if end == 0 and call.func.slope and call.func(end) == 0:
            return self._accumulated(call.fdiff(), age)
        if end == 0 or end in call.ends:
            return self._tending_to(call.func(end))
        if call.stopped_by is None:
            raise Unresolved(BEYOND)
        total = self.orders.new()
        self.orders.small.append(total * self.written(call.stopped_by.R(age)))
        return total

    def _rate(self, symbol: Symbol, rising: bool) -> tuple[str, Expr, Expr]:
        """The case, the rate, and its mean over the ages so far. `rising` is the direction of the age."""
        if symbol not in self.ends:
            raise _NeedsCase(symbol)
        case = self.ends[symbol]
        if case == "finite":
            return case, self._tending_to(symbol), self._tending_to(symbol)
        rate, mean = self.orders.new(), self.orders.new()
        self.orders.small += [rate, mean] if case == "zero" else [1 / rate, 1 / mean]
        # A rate that grows with the age is above its mean.
        self.orders.bounded.append(mean / rate if rising == (case == "infinite") else rate / mean)
        if case == "infinite":
            self._rates[rate] = symbol
        return case, rate, mean

    def _near_zero(self, life: Ageing, age: Expr) -> None:
        case, rate, mean = self._rate(life.rate_at_0, rising=False)
        size, written = self._order(age)[0], self.written(age)
        if case == "infinite":
            self.orders.small.append(size * mean)
        share = self._tending_to(S.Half) if case == "finite" else self.orders.new()
        if case != "finite":
            self.orders.bounded.append(share)
        worn = written * mean
        failed = worn - worn**2 * self._tending_to(S.Half)
        values = {
            life.rate: rate,
            life.cumulative: worn,
            life.F: failed,
            life.R: 1 - failed,
            life.ET: written * (1 - worn * share),
        }
        self._written |= {function(age): value for function, value in values.items()}

    def _near_infinity(self, life: Ageing, age: Expr) -> None:
        case, rate, mean = self._rate(life.rate_at_inf, rising=True)
        orders, size, survival = self.orders, self._order(age)[0], self.orders.new()
        if case == "finite":
            tail = survival * self._tending_to(1 / life.rate_at_inf)
            orders.small.append(survival * size**ANY_POWER)
        else:
            tail, worn = orders.new(), size * mean
            orders.small += [tail, survival * size, 1 / worn, survival * worn**ANY_POWER]
            orders.small.append(survival * rate * size ** (2 if case == "zero" else ANY_POWER))
            orders.bounded.append(survival / (tail * rate) if case == "zero" else tail * rate / survival)
        values = {
            life.rate: rate,
            life.cumulative: self.written(age) * mean,
            life.F: 1 - survival,
            life.R: survival,
            life.ET: life.mean - tail,
        }
        self._written |= {function(age): value for function, value in values.items()}
