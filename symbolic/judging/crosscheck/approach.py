"""Limits, derivatives and roots of a function that can only be evaluated. Each error is an estimate."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress

from flint import arb, ctx, fmpq

from .numbers import (
    INFINITE,
    NotEvaluated,
    NoValue,
    Number,
    error,
    give_or_take,
    is_exact,
    is_infinite,
    sign_of,
    size,
)

Function = Callable[[Number], Number]
BITS = 256
_MOST_BITS = 3400


def limit(f: Function, point: Number, side: int) -> Number:
    """From samples at distances of about 2^-8, 2^-32, 2^-128 and so on, while they keep their digits."""

    def sample(k: int, shift: int = 0) -> Number:
        # A round step would meet a periodic function at the same phase each time.
        step = (arb(2) ** -k * arb(fmpq(7 + shift, 11)).sqrt()).mid()
        return f(sign_of(point) / step if is_infinite(point) else point + side * step)

    values: list[Number] = []
    for k in (8 * 4**j for j in range(10)):
        with ctx.workprec(min(BITS + 6 * k, _MOST_BITS)):
            try:
                value = sample(k)
            except NotEvaluated as failure:
                if not values and k < 128:
                    continue
                if not values and isinstance(failure, NoValue):
                    raise
                break
        if is_infinite(value):
            return value
        if error(value) > 1e-9 * size(value) and not size(value) < 1e-30:
            break
        values.append(value)
        last = k
        if (
            k >= 512
            and len(values) >= 3
            and size(value - values[-2]) <= 1e-30 * max(size(values[-2]), arb(1e-300))
        ):
            break
        if k >= 2048 and size(value) < 1e-300 and size(values[-2 if len(values) > 1 else -1]) < 1e-100:
            break
    if len(values) < 3:
        raise NotEvaluated
    trend = _trend(*values[-3:])
    # What swings ever wider has no limit.
    for shift in range(1, 9) if is_infinite(trend) else ():
        with ctx.workprec(min(BITS + 6 * last, _MOST_BITS)):
            if sign_of(sample(last, shift)) != sign_of(trend):
                raise NotEvaluated
    return trend


def limit_in_steps(f: Function, parity: int) -> Number:
    """Along the even or the odd whole numbers."""

    def at_whole(n: Number) -> Number:
        return f(fmpq(2 * (n / 2).mid().floor().unique_fmpz() + parity) if n < 2**600 else n)

    return limit(at_whole, INFINITE, 1)


def _trend(a: Number, b: Number, c: Number) -> Number:
    if all(map(is_exact, (a, b, c))) and a == b == c:
        return c
    if (
        size(c) < 1e-12
        and size(c) <= 1e-6 * size(b)
        and size(b) <= 1e-2 * size(a)
        and not (arb(c).contains(0) and size(c) > 1e-30)
    ):
        return fmpq(0)
    before, last = b - a, c - b
    if size(last) <= 0.4 * size(before) or arb(last).contains(0):
        if arb(c).contains(0) or size(c) < 2 * size(last):
            return give_or_take(c, 2 * size(last)) if size(c) > 1e-100 else fmpq(0)
        fast = size(last) <= 1e-3 * size(before)
        return give_or_take(c, size(last) * (1 if fast else 3))
    growing = sign_of(last) == sign_of(before) == sign_of(c) and size(last) >= 0.99 * size(before)
    if growing and size(c) > 1 and (size(c) > 3.5 * size(b) or size(last) < 1.01 * size(before)):
        return sign_of(c) * INFINITE
    raise NotEvaluated


def derivative(f: Function, at: Number) -> Number:
    """Central differences at two steps, the larger steps for a function with fewer digits."""
    if is_infinite(at):
        raise NotEvaluated
    unit, centre, best = fraction_near(size(at)) or fmpq(1), f(at), None
    for bits in (ctx.prec // 4, 20, 10):
        h = unit / 2**bits
        values = [f(at + k * h) for k in (-2, -1, 1, 2)]
        if any(map(is_infinite, (centre, *values))):
            raise NotEvaluated
        near, far = (values[2] - values[1]) / (2 * h), (values[3] - values[0]) / (4 * h)
        bends = [values[2] + values[1] - 2 * centre, values[3] + values[0] - 2 * centre]
        # At a kink the bend doubles with the step; where the function is smooth, it grows fourfold.
        if not arb(bends[0]).contains(0) and size(bends[1] / bends[0] - 2) < 0.5:
            raise NoValue
        slope = near if is_exact(near) and near == far else give_or_take((4 * near - far) / 3, near - far)
        best = slope if best is None or error(slope) < error(best) else best
        if error(best) <= 1e-15 * max(size(best), size(centre / unit)):
            break
    return best


def fraction_near(value: Number) -> fmpq:
    """A power of 2 of about that size, or 0."""
    mantissa, exponent = arb(value).mid().man_exp()
    if abs(exponent) > 10**5:
        raise NotEvaluated
    return fmpq(2) ** int(exponent + mantissa.bit_length() - 1) if mantissa else fmpq(0)


def solve(f: Function, grid: Iterable[Number]) -> Number:
    """A root in the first step of the grid over which the sign changes."""
    before = None
    for at in grid:
        try:
            value = f(at)
            if not sign_of(value):
                return at
        except NotEvaluated:
            continue
        if before and sign_of(before[1]) != sign_of(value) and not any(map(is_infinite, (value, before[1]))):
            with suppress(NotEvaluated):
                return _refined(f, *map(arb, (*before, at, value)))
        before = at, value
    raise NotEvaluated


def _refined(f: Function, a: arb, fa: arb, b: arb, fb: arb) -> arb:
    """The Illinois method, with a bisection in between where it is slow. A pole is no root."""
    largest = max(size(fa), size(fb))
    for step in range(2 * ctx.prec):
        secant = (b - fb.mid() * (b - a) / (fb.mid() - fa.mid())).mid()
        c = secant if step % 4 < 3 and min(a, b) < secant < max(a, b) else ((a + b) / 2).mid()
        fc = arb(f(c))
        if size(fc) > 1e9 * largest:
            break
        if fc.contains(0) or size(b - c) < size(c) * arb(2) ** (40 - ctx.prec):
            for bits in (ctx.prec - 60, ctx.prec // 2, 40, 34, 25):
                margin = (size(c) or arb(1)) * arb(2) ** -bits
                if arb(f(c - margin)) * f(c + margin) < 0 and size(fc) < 1e-6 * largest:
                    return give_or_take(c, margin)
            break
        a, fa = (b, fb) if fc * fb < 0 else (a, fa / 2)
        b, fb = c, fc
    raise NotEvaluated
