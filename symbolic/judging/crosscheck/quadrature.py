"""Integrals by the double exponential rules of Takahasi and Mori (1974), and infinite sums."""

from __future__ import annotations

import bisect
import itertools
from functools import cache, partial
from itertools import pairwise

from flint import arb, ctx, fmpq

from .approach import BITS, Function, limit, limit_in_steps
from .numbers import (
    INFINITE,
    NotEvaluated,
    NoValue,
    Number,
    add,
    checked,
    error,
    give_or_take,
    is_infinite,
    ln,
    multiply,
    sign_of,
    size,
)

_LEVELS, _DEPTH, _REACH = 5, 22, 14
_MOST_TERMS = 3000


class _SlowEnd(NotEvaluated):
    """The integrand does not die away towards the end `args[0]`, which is -1 or 1."""


@cache
def _node(k: int, level: int, endless: bool) -> tuple[arb, arb]:
    """The distance from the nearer end, as a share of the range, and the weight."""
    with ctx.workprec(BITS):
        tau = arb(k) / 2**level
        u, weight = arb.pi() / 2 * tau.sinh(), arb.pi() / 2 * tau.cosh()
        if endless:
            return u.exp().mid(), (weight * u.exp()).mid()
        return (1 / (1 + (2 * abs(u)).exp())).mid(), (weight / (2 * u.cosh() ** 2)).mid()


def integral(f: Function, a: Number, b: Number, scale: Number, tolerance: float = 1e-14) -> Number:
    """`scale` is a guess at the distance over which the integrand changes."""
    if b == INFINITE == a or a == -INFINITE == b:
        return fmpq(0)
    order = sign_of(add([b, -a]))
    if order <= 0:
        return -integral(f, b, a, scale, tolerance) if order else fmpq(0)
    if a == -INFINITE:
        middle = fmpq(0) if is_infinite(b) else b
        return add(
            [
                integral(lambda s: f(-s), -middle, INFINITE, scale, tolerance),
                integral(f, middle, b, scale, tolerance),
            ]
        )
    with ctx.workprec(BITS):
        try:
            if is_infinite(b) or b - a < 64 * scale:
                return _adaptive(f, a, b, scale, tolerance, arb(0), 0)
            rest = _adaptive(
                lambda u: multiply([f(a + scale * u.exp()), scale * u.exp()]),
                fmpq(0),
                ln((b - a) / scale),
                scale,
                tolerance,
                arb(0),
                0,
            )
            return add([integral(f, a, a + scale, scale, tolerance), rest])
        except _SlowEnd:
            pass
    # Near an end the integrand may be at least a multiple of one over the distance.
    signs = set()

    def weighted(end: Number, s: Number) -> Number:
        return multiply([f(s), s if is_infinite(end) else abs(s - end)])

    for end, side in ((a, 1), (b, -1)):
        weight = limit(partial(weighted, end), end, side)
        signs.add(0 if not is_infinite(weight) and arb(weight).contains(0) else sign_of(weight))
    if len(signs - {0}) != 1:
        raise NotEvaluated
    return sum(signs) * INFINITE


def _adaptive(
    f: Function, a: Number, b: Number, scale: Number, tolerance: float, floor: arb, depth: int
) -> arb:
    value, change, mass = _rule(f, a, b, scale, tolerance, floor)
    if change <= max(tolerance * mass, floor, 4 * error(value)):
        # The terms left out at the ends do not show in the change.
        return give_or_take(value, 10 * change + mass * 1e-17)
    if depth > _DEPTH:
        raise NotEvaluated
    middle, floor = a + 8 * scale if is_infinite(b) else a + (b - a) * fmpq(7, 15), floor or mass * 1e-11
    first = _adaptive(f, a, middle, scale, tolerance, floor, depth + 1)
    return first + _adaptive(f, middle, b, 8 * scale, tolerance, floor, depth + 1)


def _rule(
    f: Function, a: Number, b: Number, scale: Number, tolerance: float, floor: arb
) -> tuple[arb, arb, arb]:
    """The integral, its change at the last halving of the step, and the integral of the absolute value."""
    endless = is_infinite(b)
    width = arb(scale if endless else b - a)

    def term(k: int, level: int) -> arb:
        distance, weight = _node(k, level, endless)
        value = f(a + width * distance if endless or k <= 0 else b - width * distance)
        if is_infinite(value):
            raise NotEvaluated
        return value * weight * width

    terms, reach, lost = [term(0, 1)], {}, arb(0)
    for side in (-1, 1):
        last = terms[0]
        for k in range(1, _REACH + 1):
            largest = max(map(size, terms))
            try:
                value = term(side * k, 1)
            except NotEvaluated as failure:
                if k <= 3 or (isinstance(failure, NoValue) and failure.of_domain and k <= 6):
                    raise
                value = None
            if value is None or (k > 3 and error(value) > max(size(last), 1e-20 * largest)):
                if size(last) > 1e-9 * largest:
                    raise _SlowEnd
                lost += size(last)
                break
            terms.append(last := value)
            reach[side] = k
            if k >= 6 and size(value) <= 1e-22 * largest:
                break
        else:
            if size(last) > 1e-12 * largest:
                raise _SlowEnd
            lost += size(last)
    total, mass = sum(terms) / 2, sum(map(size, terms)) / 2
    for level in range(2, _LEVELS + 1):
        steps = 2 ** (level - 1)
        terms = [term(k, level) for k in range(1 - reach[-1] * steps, reach[1] * steps, 2)]
        before, total = total, total / 2 + sum(terms) / 2**level
        mass = mass / 2 + sum(map(size, terms)) / 2**level
        change = size(arb(total).mid() - arb(before).mid())
        if level > 2 and change <= max(tolerance * mass, floor, 4 * error(total)):
            break
    return give_or_take(total, lost), change, arb(mass).upper()


@cache
def _gauss(count: int) -> list[tuple[arb, arb]]:
    with ctx.workprec(BITS):
        return [arb.legendre_p_root(count, k, weight=True) for k in range(count)]


class Running:
    """One integrand from one start, to many ends. A short step from an earlier end takes few evaluations."""

    def __init__(self) -> None:
        self._ends: list[float] = []
        self._values: list[tuple[Number, Number]] = []

    def integral(self, f: Function, a: Number, b: Number, scale: Number) -> Number:
        if is_infinite(a) or is_infinite(b) or not 1e-300 < size(b - a) < 1e300:
            return integral(f, a, b, scale, 1e-10)
        end = float(b - a)
        k, value = bisect.bisect(self._ends, end), None
        if k and 0 < end < 4 * self._ends[k - 1]:
            start, known = self._values[k - 1]
            half = (b - start) / 2
            rough, fine = (
                sum(w * f(start + half * (1 + u)) for u, w in _gauss(count)) * half for count in (7, 11)
            )
            value = (
                give_or_take(known + fine, (rough - fine) / 100)
                if size(rough - fine) <= 1e-9 * size(known + fine)
                else None
            )
        value = integral(f, a, b, scale, 1e-10) if value is None else value
        if not is_infinite(value):
            self._ends.insert(k, end)
            self._values.insert(k, (b, value))
        return value


def infinite_sum(f: Function, first: Number) -> Number:
    """Term by term while they die away fast; else by averaging partial sums, or by an integral."""
    terms: list[Number] = []
    largest = arb(0)
    for k in range(_MOST_TERMS):
        terms.append(arb(checked(f(first + k))))
        largest = max(largest, size(terms[-1]))
        earlier, latest = (sum(map(size, pair)) for pair in (terms[-4:-2], terms[-2:]))
        if k > 12 and earlier < 1e-30 * largest and latest <= 0.98 * earlier:
            return give_or_take(sum(terms), 100 * latest)
        if k == 160 and largest and not size(terms[-1]) < 0.9 * size(terms[-2]):
            break
    last = terms[-40:]
    if all(a * b < 0 and size(b) < size(a) for a, b in pairwise(last)):
        if limit_in_steps(lambda k: abs(f(k)), 0) != 0:
            raise NoValue
        sums = list(itertools.accumulate(last, initial=sum(terms[:-40])))
        while len(sums) > 2:
            sums = [(a + b) / 2 for a, b in pairwise(sums)]
        return arb(sums[0]).union(sums[1])
    if len({sign_of(term) for term in last}) > 1:
        raise NotEvaluated
    start = first + len(terms) - fmpq(1, 2)
    tail = integral(f, start, INFINITE, start)
    if is_infinite(tail):
        return tail
    # The midpoint rule of Euler and Maclaurin.
    a, b, c, d = (arb(f(start + k - fmpq(3, 2))) for k in range(4))
    third = d - 3 * c + 3 * b - a
    return give_or_take(sum(terms) + tail + (c - b) / 24 - 17 * third / 5760, third / 500)
