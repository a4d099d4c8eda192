"""The built-in lifetime families."""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy as sp

from ..inputs.numbers import Array
from .exponents import expandable
from .family import Family
from .lifetime import REACH
from .quadrature import panel


def _special() -> Any:
    # SciPy takes a third of a second to import, and a symbolic derivation needs none of it.
    from scipy import special

    return special


def _by_shape(k: Array, below: float, at_one: float, above: float) -> Array:
    return np.where(k < 1, below, np.where(k == 1, at_one, above))


def _gamma_tail(z: Array, k: Array) -> Array:
    """z^k e^-z / Γ(k, z) by Legendre's continued fraction, for z well beyond k."""
    tail = np.zeros(np.shape(z))
    for n in range(40, 0, -1):
        tail = n * (n - k) / (z + 2 * n + 1 - k - tail)
    return z + 1 - k - tail


class Weibull(Family):
    """R(x) = exp(-(x/scale)^shape). Give the scale or the mean."""

    def __init__(self, shape: Any = None, scale: Any = None, *, mean: Any = None):
        super().__init__(shape=shape, scale=scale, mean=mean)

    _rate = staticmethod(lambda z, k: k * z ** (k - 1))
    _cumulative = _exact_cumulative = staticmethod(lambda z, k: z**k)
    _mean = staticmethod(lambda k: _special().gamma(1 + 1 / k))
    _elasticity = staticmethod(lambda z, k, rate: k - 1)
    _limits = staticmethod(lambda k: (_by_shape(k, np.inf, 1, 0), _by_shape(k, 0, 1, np.inf)))
    _log_span = staticmethod(lambda k: (-REACH / np.maximum(k, 1), REACH / np.maximum(k, 1)))
    _exact_truncated = staticmethod(lambda z, k: sp.lowergamma(1 / k, z**k, evaluate=False) / k)
    _exact_mean = staticmethod(lambda k: sp.gamma(1 + 1 / k))
    _power = staticmethod(lambda k, scale, p: (k, scale * p ** (-1 / k)))

    @staticmethod
    def _truncated(z: Array, k: Array) -> Array:
        u = z**k
        return np.where(u < 1e-17, z, _special().gamma(1 + 1 / k) * _special().gammainc(1 / k, u))

    def _age_at(self, cumulative: Array) -> Array:
        return self.scale * cumulative ** (1 / self.shape)


class Exponential(Weibull):
    """R(x) = exp(-x/scale). Give the scale, the mean (the same thing) or the rate."""

    _scales = ("scale", "mean", "rate")
    _shapes = ()
    _exact_truncated = staticmethod(lambda z, k: 1 - sp.exp(-z))

    def __init__(self, scale: Any = None, *, mean: Any = None, rate: Any = None):
        Family.__init__(self, scale=scale, mean=mean, rate=rate)


class Gamma(Family):
    """The density is proportional to x^(shape-1) exp(-x/scale). Give the scale, the mean or the rate."""

    _scales = ("scale", "mean", "rate")

    def __init__(self, shape: Any = None, scale: Any = None, *, mean: Any = None, rate: Any = None):
        super().__init__(shape=shape, scale=scale, mean=mean, rate=rate)

    _mean = _exact_mean = staticmethod(lambda k: k)
    _elasticity = staticmethod(lambda z, k, rate: k - 1 + z * (rate - 1))
    _limits = staticmethod(lambda k: (_by_shape(k, np.inf, 1, 0), np.ones(np.shape(k))))
    _log_span = staticmethod(lambda k: (-REACH + 0 * k, REACH + 0 * k))
    _exact_cumulative = staticmethod(lambda z, k: -sp.log(sp.uppergamma(k, z, evaluate=False) / sp.gamma(k)))

    @staticmethod
    def _rate(z: Array, k: Array) -> Array:
        survival = _special().gammaincc(k, z)
        density = np.exp(_special().xlogy(k - 1, z) - z - _special().gammaln(k))
        return np.where(survival > 1e-30, density / survival, _gamma_tail(z, k) / z)

    @staticmethod
    def _cumulative(z: Array, k: Array) -> Array:
        survival = _special().gammaincc(k, z)
        tail = z - k * np.log(z) + _special().gammaln(k) + np.log(_gamma_tail(z, k))
        body = np.where(survival > 0.5, -np.log1p(-_special().gammainc(k, z)), -np.log(survival))
        return np.where(survival > 1e-30, body, tail)

    @staticmethod
    def _truncated(z: Array, k: Array) -> Array:
        return z * _special().gammaincc(k, z) + k * _special().gammainc(k + 1, z)

    @staticmethod
    def _exact_truncated(z: sp.Expr, k: sp.Expr) -> sp.Expr:
        return (z * sp.uppergamma(k, z, evaluate=False) + sp.lowergamma(k + 1, z, evaluate=False)) / sp.gamma(
            k
        )

    def _age_at(self, cumulative: Array) -> Array:
        if np.any(cumulative > 600):
            return super()._age_at(cumulative)
        early = _special().gammaincinv(self.shape, -np.expm1(-cumulative))
        return self.scale * np.where(
            cumulative < 1, early, _special().gammainccinv(self.shape, np.exp(-cumulative))
        )


class Lognormal(Family):
    """ln T is normal with mean mu = ln(scale) and deviation sigma = shape. Give mu, the scale or the mean."""

    _scales = ("mu", "scale", "mean")
    _shapes = ("sigma", "shape")

    def __init__(
        self, *, mu: Any = None, sigma: Any = None, shape: Any = None, scale: Any = None, mean: Any = None
    ):
        super().__init__(mu=mu, sigma=sigma, shape=shape, scale=scale, mean=mean)

    _cumulative = staticmethod(lambda z, k: -_special().log_ndtr(-np.log(z) / k))
    _mean = staticmethod(lambda k: np.exp(k**2 / 2))
    _elasticity = staticmethod(lambda z, k, rate: z * rate - 1 - np.log(z) / k**2)
    _limits = staticmethod(lambda k: (0 * k, 0 * k))
    _log_span = staticmethod(lambda k: (-REACH + 0 * k, REACH + 0 * k))
    _exact_cumulative = staticmethod(lambda z, k: -sp.log(sp.erfc(sp.log(z) / k / sp.sqrt(2)) / 2))
    _exact_mean = staticmethod(lambda k: sp.exp(k**2 / 2))

    @staticmethod
    def _rate(z: Array, k: Array) -> Array:
        return np.sqrt(2 / np.pi) / _special().erfcx(np.log(z) / k / np.sqrt(2)) / (k * z)

    @staticmethod
    def _truncated(z: Array, k: Array) -> Array:
        w = np.log(z) / k
        return z * _special().ndtr(-w) + np.exp(k**2 / 2 + _special().log_ndtr(w - k))

    @staticmethod
    def _exact_truncated(z: sp.Expr, k: sp.Expr) -> sp.Expr:
        w = sp.log(z) / k
        return (z * sp.erfc(w / sp.sqrt(2)) + sp.exp(k**2 / 2) * sp.erfc((k - w) / sp.sqrt(2))) / 2

    @staticmethod
    def _turn(k: Array) -> Array:
        # In w = ln(z)/k the rate peaks where the normal hazard exceeds w by k; that excess only falls.
        low, high = -k - 1, 1 / k + 1
        for _ in range(64):
            w = (low + high) / 2
            rising = np.sqrt(2 / np.pi) / _special().erfcx(w / np.sqrt(2)) - w > k
            low, high = np.where(rising, w, low), np.where(rising, high, w)
        return np.exp(k * low)

    def _age_at(self, cumulative: Array) -> Array:
        return self.scale * np.exp(np.clip(-self.shape * _special().ndtri_exp(-cumulative), -REACH, REACH))


class LogLogistic(Family):
    """R(x) = 1 / (1 + (x/scale)^shape). The mean is finite for a shape above 1."""

    def __init__(self, shape: Any = None, scale: Any = None, *, mean: Any = None):
        super().__init__(shape=shape, scale=scale, mean=mean)

    _rate = staticmethod(lambda z, k: k * _special().expit(k * np.log(z)) / z)
    _cumulative = staticmethod(lambda z, k: np.logaddexp(0, k * np.log(z)))
    _mean = staticmethod(lambda k: np.where(k > 1, 1 / np.sinc(1 / k), np.inf))
    _elasticity = staticmethod(lambda z, k, rate: k - 1 - z * rate)
    _limits = staticmethod(lambda k: (_by_shape(k, np.inf, 1, 0), 0 * k))
    _log_span = staticmethod(lambda k: (-REACH / np.maximum(k, 1), REACH + 0 * k))
    _turn = staticmethod(lambda k: np.maximum(k - 1, 0) ** (1 / k))
    _exact_cumulative = staticmethod(lambda z, k: sp.log(1 + z**k))
    _exact_truncated = staticmethod(lambda z, k: z * sp.hyper([1, 1 / k], [1 + 1 / k], -(z**k)))
    _exact_mean = staticmethod(lambda k: sp.pi / k / sp.sin(sp.pi / k) if expandable(k) > 1 else sp.oo)

    @staticmethod
    def _truncated(z: Array, k: Array) -> Array:
        z, k = np.broadcast_arrays(z, k)
        logit, a = k * np.log(z), 1 / k
        early = _special().betainc(a, 1 - a, _special().expit(logit))
        late = _special().betaincc(1 - a, a, _special().expit(-logit))
        far = 1 / np.sinc(a) - z ** (1 - k) / (k - 1)
        result = np.where(
            logit < -40, z, np.where(logit > 40, far, np.where(logit < 0, early, late) / np.sinc(a))
        )
        # Without a finite mean the beta function does not apply, and near that it loses digits.
        heavy = k < 1.01
        for shape in np.unique(k[heavy]):
            result[k == shape] = LogLogistic(shape, 1)._uptime(z[k == shape])
        return result

    def _age_at(self, cumulative: Array) -> Array:
        logit = cumulative + np.log(-np.expm1(-cumulative))
        return self.scale * np.exp(np.clip(logit / self.shape, -REACH, REACH))


def _scaled_e1(u: Array) -> Array:
    """e^u E1(u)."""
    return np.where(u < 30, np.exp(np.minimum(u, 30)) * _special().exp1(u), 1 / _gamma_tail(u, 0))


class Gompertz(Family):
    """R(x) = exp(-shape (exp(x/scale) - 1)), as in scipy.stats. Give the scale or the mean."""

    def __init__(self, shape: Any = None, scale: Any = None, *, mean: Any = None):
        super().__init__(shape=shape, scale=scale, mean=mean)

    _rate = staticmethod(lambda z, k: k * np.exp(z))
    _cumulative = staticmethod(lambda z, k: k * np.expm1(z))
    _mean = staticmethod(_scaled_e1)
    _elasticity = staticmethod(lambda z, k, rate: z)
    _limits = staticmethod(lambda k: (k, np.inf + k))
    _log_span = staticmethod(lambda k: (-REACH + 0 * k, np.log(REACH) + 0 * k))
    _exact_cumulative = staticmethod(lambda z, k: k * (sp.exp(z) - 1))
    _exact_truncated = staticmethod(lambda z, k: sp.exp(k) * (sp.expint(1, k) - sp.expint(1, k * sp.exp(z))))
    _exact_mean = staticmethod(lambda k: sp.exp(k) * sp.expint(1, k))
    _power = staticmethod(lambda k, scale, p: (k * p, scale))

    @staticmethod
    def _truncated(z: Array, k: Array) -> Array:
        z, k = np.broadcast_arrays(z, k)
        u = k * np.expm1(z)
        closed = _scaled_e1(k) - np.exp(-u) * _scaled_e1(k + u)
        # The closed form cancels for small z; there the integrand is nearly constant, over [z, 2z] too.
        direct = panel(lambda s: np.exp(-k[..., None] * np.expm1(s - z[..., None])), z, 2 * z)
        return np.where((z < 0.5) & (u < 0.5), direct, closed)

    def _age_at(self, cumulative: Array) -> Array:
        return self.scale * np.log1p(cumulative / self.shape)


FAMILIES: dict[str, type[Family]] = {
    "weibull": Weibull,
    "exponential": Exponential,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "loglogistic": LogLogistic,
    "gompertz": Gompertz,
}
