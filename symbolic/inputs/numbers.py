"""Numbers as users give them: exact where they are single, arrays where they are many."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any, TypeAlias

import numpy as np

from .. import limits
from ..errors import InputError, TooLarge

# A float or an array of floats. NumPy's own types cannot say "either, and broadcast".
Array: TypeAlias = Any
# A Fraction or an array of floats.
Value: TypeAlias = Any

MINUS_SIGNS = str.maketrans("−–‒‐‑", "-----")
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,9})?")
_LARGEST_POWER = 300


def exact(value: Any) -> Fraction:
    """`value` as a fraction. A decimal means what it says: 0.2 is 1/5."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Rational) and not isinstance(value, bool):
        if abs(value) > 10**_LARGEST_POWER:
            raise TooLarge(f"a number is outside the range 1e-{_LARGEST_POWER} to 1e{_LARGEST_POWER}")
        return Fraction(int(value.numerator), int(value.denominator))
    text = str(value).translate(MINUS_SIGNS).strip()
    if len(text) > limits.NUMBER_DIGITS:
        raise TooLarge(f"a number has more than {limits.NUMBER_DIGITS} digits")
    if text.count("/") == 1 and all(re.search(r"\d", part) for part in text.split("/")):
        top, bottom = map(exact, text.split("/"))
        if not bottom:
            raise InputError(f"'{text}' divides by zero")
        return top / bottom
    if re.fullmatch(r"[+-]?\d+,\d+", text):
        if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
            raise InputError(f"the comma in '{text}' may mark decimals or thousands; write a decimal point")
        text = text.replace(",", ".")
    if not _DECIMAL.fullmatch(text):
        raise InputError(f"'{value}' is not a finite number")
    decimal = Decimal(text)
    if not decimal:
        return Fraction(0)
    if abs(decimal.adjusted()) > _LARGEST_POWER:
        raise TooLarge(f"{text} is outside the range 1e-{_LARGEST_POWER} to 1e{_LARGEST_POWER}")
    return Fraction(decimal)


def number(value: Any) -> Value:
    """A single number as a fraction, several as an array of floats."""
    if isinstance(value, Fraction | str) or not hasattr(value, "__len__") or getattr(value, "ndim", 1) == 0:
        return exact(value)
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError("is not a number or an array of numbers") from None
    if not np.isfinite(array).all():
        raise InputError("holds a value that is not a finite number")
    return array


def floats(value: Value) -> Array:
    return np.asarray(value, dtype=float)


def require(holds: Any, value: Value, message: str) -> None:
    """Raise `message`, with the first offending value in place of `{}`, unless `holds` everywhere."""
    if holds is True or np.all(holds):
        return
    wrong = np.broadcast_to(floats(value), np.shape(holds))[~np.asarray(holds)][0]
    raise InputError(message.replace("{}", f"{wrong:.14g}"))


def common_shape(*values: Value) -> tuple[int, ...]:
    shapes = list(dict.fromkeys(getattr(value, "shape", ()) for value in values))
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = " and ".join(str(shape) for shape in shapes if shape)
        raise InputError(f"arrays of shapes {listed} do not broadcast together") from None


def element(value: Value, shape: tuple[int, ...], index: tuple[int, ...]) -> Fraction:
    """One entry of `value` after broadcasting it to `shape`."""
    if isinstance(value, Fraction):
        return value
    return Fraction(repr(float(np.broadcast_to(value, shape)[index])))
