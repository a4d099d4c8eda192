"""The A/B/C form of the criterion, over any kind of number."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..inputs.numbers import Value

SLOPES = ("alpha", "beta", "gamma")


@dataclass(frozen=True)
class RatioForm:
    """g(x) = (A1 ET(x) + B1 F(x) + C1) / (A ET(x) + B F(x) + C) = L(x) / M(x).

    The entries may be SymPy expressions, fractions, arrays or balls.
    """

    A: Any
    A1: Any
    B: Any
    B1: Any
    C: Any
    C1: Any

    @property
    def alpha(self) -> Any:
        """Weight of f(x) ET(x) - R(x) F(x) in the numerator of g'(x)."""
        return self.A * self.B1 - self.A1 * self.B

    @property
    def beta(self) -> Any:
        """Weight of R(x) in the numerator of g'(x)."""
        return self.A1 * self.C - self.A * self.C1

    @property
    def gamma(self) -> Any:
        """Weight of f(x) in the numerator of g'(x)."""
        return self.B1 * self.C - self.B * self.C1

    def L(self, ET: Any, F: Any) -> Any:
        """The mean reward between two renewals, times A."""
        return self.A1 * ET + self.B1 * F + self.C1

    def M(self, ET: Any, F: Any) -> Any:
        """The mean time between two renewals, times A."""
        return self.A * ET + self.B * F + self.C

    def g(self, ET: Any, F: Any) -> Any:
        return self.L(ET, F) / self.M(ET, F)


def sign_function(alpha: Any, beta: Any, gamma: Any, ET: Any, F: Any, rate: Any) -> Any:
    """h(x), which has the sign of g'(x) = R(x) h(x) / M(x)²."""
    return alpha * (rate * ET - F) + beta + gamma * rate


@dataclass(frozen=True)
class Coefficients:
    """The form of the profit, so that larger is always better; p is the chance that a failure renews."""

    form: RatioForm
    alpha: Value
    beta: Value
    gamma: Value
    p: Value
    # The rate δ by which ET(x) and F(x) are discounted.
    discount: Value = 0

    def map(self, convert: Callable[[Any], Any]) -> Coefficients:
        form = RatioForm(*map(convert, vars(self.form).values()))
        return Coefficients(form, *map(convert, (self.alpha, self.beta, self.gamma, self.p, self.discount)))

    @property
    def entries(self) -> tuple[Value, ...]:
        return (*vars(self.form).values(), self.alpha, self.beta, self.gamma, self.p)
