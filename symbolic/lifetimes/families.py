"""The built-in lifetime families."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from ..inputs.numbers import Array, Value, floats, require
from .exponents import expandable
from .family import Family
from .lifetime import REACH, cut_note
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
    """R(x) = exp(-(x/scale)^shape). Give the scale (eta), the mean, or the rate, which is 1/scale."""

    _scales: ClassVar[tuple[str, ...]] = ("scale", "mean", "rate")
    _aliases: Mapping[str, str] = MappingProxyType(
        {"beta": "shape", "β": "shape", "eta": "scale", "η": "scale"}
    )

    def __init__(
        self,
        shape: Any = None,
        scale: Any = None,
        *,
        mean: Any = None,
        rate: Any = None,
        beta: Any = None,
        eta: Any = None,
        location: Any = None,
    ):
        super().__init__(
            shape=shape, scale=scale, mean=mean, rate=rate, beta=beta, eta=eta, location=location
        )

    _rate = staticmethod(lambda z, k: k * z ** (k - 1))
    _cumulative = _exact_cumulative = staticmethod(lambda z, k: z**k)
    _mean = staticmethod(lambda k: _special().gamma(1 + 1 / k))
    _elasticity = staticmethod(lambda z, k, rate: k - 1)
    _limits = staticmethod(lambda k: (_by_shape(k, np.inf, 1, 0), _by_shape(k, 0, 1, np.inf)))
    _log_span = staticmethod(lambda k: (-REACH / np.maximum(k, 1), REACH / np.maximum(k, 1)))
    _exact_truncated = staticmethod(lambda z, k: sp.lowergamma(1 / k, z**k, evaluate=False) / k)
    _exact_mean = staticmethod(lambda k: sp.gamma(1 + 1 / k))
    _inverse = staticmethod(lambda cumulative, k: cumulative ** (1 / k))
    _power = staticmethod(lambda k, scale, p: (k, scale * p ** (-1 / k)))

    @staticmethod
    def _truncated(z: Array, k: Array) -> Array:
        u = z**k
        return np.where(u < 1e-17, z, _special().gamma(1 + 1 / k) * _special().gammainc(1 / k, u))


class Exponential(Weibull):
    """R(x) = exp(-x/scale). Give the scale, the mean (the same thing) or the rate."""

    _shapes = ()
    _aliases = Family._aliases
    _exact_truncated = staticmethod(lambda z, k: 1 - sp.exp(-z))

    def __init__(self, scale: Any = None, *, mean: Any = None, rate: Any = None, location: Any = None):
        Family.__init__(self, scale=scale, mean=mean, rate=rate, location=location)


class Gamma(Family):
    """The density is proportional to x^(shape-1) exp(-x/scale). Give the scale, the mean or the rate."""

    _scales = ("scale", "mean", "rate")

    def __init__(
        self,
        shape: Any = None,
        scale: Any = None,
        *,
        mean: Any = None,
        rate: Any = None,
        location: Any = None,
    ):
        super().__init__(shape=shape, scale=scale, mean=mean, rate=rate, location=location)

    _mean = _exact_mean = staticmethod(lambda k: k)
    _elasticity = staticmethod(lambda z, k, rate: k - 1 + z * (rate - 1))
    _limits = staticmethod(lambda k: (_by_shape(k, np.inf, 1, 0), np.ones(np.shape(k))))
    _log_span = staticmethod(lambda k: (-REACH + 0 * k, REACH + 0 * k))
    _exact_cumulative = staticmethod(lambda z, k: -sp.log(sp.uppergamma(k, z, evaluate=False) / sp.gamma(k)))

    @staticmethod
    def _rate(z: Array, k: Array) -> Array:
        survival = _special().gammaincc(k, z)
        density = np.exp(_special().xlogy(k - 1, z) - z - _special().gammaln(k))
        if np.all(survival > 1e-30):
            return density / survival
        return np.where(survival > 1e-30, density / survival, _gamma_tail(z, k) / z)

    @staticmethod
    def _cumulative(z: Array, k: Array) -> Array:
        survival = _special().gammaincc(k, z)
        body = np.where(survival > 0.5, -np.log1p(-_special().gammainc(k, z)), -np.log(survival))
        if np.all(survival > 1e-30):
            return body
        tail = z - k * np.log(z) + _special().gammaln(k) + np.log(_gamma_tail(z, k))
        return np.where(survival > 1e-30, body, tail)

    @staticmethod
    def _truncated(z: Array, k: Array) -> Array:
        return z * _special().gammaincc(k, z) + k * _special().gammainc(k + 1, z)

    @staticmethod
    def _exact_truncated(z: sp.Expr, k: sp.Expr) -> sp.Expr:
        return (z * sp.uppergamma(k, z, evaluate=False) + sp.lowergamma(k + 1, z, evaluate=False)) / sp.gamma(
            k
        )

    @staticmethod
    def _inverse(cumulative: Array, k: Array) -> Array | None:
        if np.any(cumulative > 600):
            return None
        early = _special().gammaincinv(k, -np.expm1(-cumulative))
        return np.where(cumulative < 1, early, _special().gammainccinv(k, np.exp(-cumulative)))


class Lognormal(Family):
    """ln T is normal with mean mu = ln(scale) and deviation sigma = shape. Give mu, the scale or the mean."""

    _scales = ("mu", "scale", "mean")
    _shapes = ("sigma", "shape")

    def __init__(
        self,
        *,
        mu: Any = None,
        sigma: Any = None,
        shape: Any = None,
        scale: Any = None,
        mean: Any = None,
        location: Any = None,
    ):
        super().__init__(mu=mu, sigma=sigma, shape=shape, scale=scale, mean=mean, location=location)

    _cumulative = staticmethod(lambda z, k: -_special().log_ndtr(-np.log(z) / k))
    _mean = staticmethod(lambda k: np.exp(k**2 / 2))
    _elasticity = staticmethod(lambda z, k, rate: z * rate - 1 - np.log(z) / k**2)
    _limits = staticmethod(lambda k: (0 * k, 0 * k))
    _log_span = staticmethod(lambda k: (-REACH + 0 * k, REACH + 0 * k))
    _exact_cumulative = staticmethod(lambda z, k: -sp.log(sp.erfc(sp.log(z) / k / sp.sqrt(2)) / 2))
    _exact_mean = staticmethod(lambda k: sp.exp(k**2 / 2))

    @staticmethod
    def _rate(z: Array, k: Array) -> Array:
        return _normal_rate(np.log(z) / k) / (k * z)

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
            rising = _normal_rate(w) - w > k
            low, high = np.where(rising, w, low), np.where(rising, high, w)
        return np.exp(k * low)

    @staticmethod
    def _inverse(cumulative: Array, k: Array) -> Array:
        return np.exp(np.clip(-k * _special().ndtri_exp(-cumulative), -REACH, REACH))


class LogLogistic(Family):
    """R(x) = 1 / (1 + (x/scale)^shape). The mean is finite for a shape above 1."""

    def __init__(self, shape: Any = None, scale: Any = None, *, mean: Any = None, location: Any = None):
        super().__init__(shape=shape, scale=scale, mean=mean, location=location)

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

    @staticmethod
    def _inverse(cumulative: Array, k: Array) -> Array:
        logit = cumulative + np.log(-np.expm1(-cumulative))
        return np.exp(np.clip(logit / k, -REACH, REACH))


def _scaled_e1(u: Array) -> Array:
    """e^u E1(u)."""
    return np.where(u < 30, np.exp(np.minimum(u, 30)) * _special().exp1(u), 1 / _gamma_tail(u, 0))


class Gompertz(Family):
    """R(x) = exp(-shape (exp(x/scale) - 1)), as in scipy.stats. Give the scale or the mean."""

    def __init__(self, shape: Any = None, scale: Any = None, *, mean: Any = None, location: Any = None):
        super().__init__(shape=shape, scale=scale, mean=mean, location=location)

    _rate = staticmethod(lambda z, k: k * np.exp(z))
    _cumulative = staticmethod(lambda z, k: k * np.expm1(z))
    _mean = staticmethod(_scaled_e1)
    _elasticity = staticmethod(lambda z, k, rate: z)
    _limits = staticmethod(lambda k: (k, np.inf + k))
    _log_span = staticmethod(lambda k: (-REACH + 0 * k, np.log(REACH) + 0 * k))
    _exact_cumulative = staticmethod(lambda z, k: k * (sp.exp(z) - 1))
    _exact_truncated = staticmethod(lambda z, k: sp.exp(k) * (sp.expint(1, k) - sp.expint(1, k * sp.exp(z))))
    _exact_mean = staticmethod(lambda k: sp.exp(k) * sp.expint(1, k))
    _inverse = staticmethod(lambda cumulative, k: np.log1p(cumulative / k))
    _power = staticmethod(lambda k, scale, p: (k * p, scale))

    @staticmethod
    def _truncated(z: Array, k: Array) -> Array:
        z, k = np.broadcast_arrays(z, k)
        u = k * np.expm1(z)
        closed = _scaled_e1(k) - np.exp(-u) * _scaled_e1(k + u)
        # The closed form cancels for small z; there the integrand is nearly constant, over [z, 2z] too.
        direct = panel(lambda s: np.exp(-k[..., None] * np.expm1(s - z[..., None])), z, 2 * z)
        return np.where((z < 0.5) & (u < 0.5), direct, closed)


def _normal_rate(w: Array) -> Array:
    return np.sqrt(2 / np.pi) / _special().erfcx(w / np.sqrt(2))


def _excess(w: Array) -> Array:
    """The integral of Φ up to w."""
    return np.where(w < -40, 0, w * _special().ndtr(w) + np.exp(-(w**2) / 2) / np.sqrt(2 * np.pi))


def _exact_excess(w: sp.Expr) -> sp.Expr:
    return w * sp.erfc(-w / sp.sqrt(2)) / 2 + sp.exp(-(w**2) / 2) / sp.sqrt(2 * sp.pi)


class Normal(Family):
    """The normal distribution with mean mu and deviation sigma, cut at age 0. Its shape is mu/sigma."""

    _scales = ("sigma",)
    _shapes = ("mu",)
    _aliases = MappingProxyType({"mean": "mu", "sd": "sigma", "std": "sigma", "scale": "sigma"})

    def __init__(self, mu: Any = None, sigma: Any = None, *, location: Any = None):
        super().__init__(mu=mu, sigma=sigma, location=location)

    def _given_shape(self) -> Value:
        mu, sigma = self._given["mu"], self._given["sigma"]
        require(mu >= 0, mu, "mu is {}, but a lifetime's mean cannot be negative")
        return mu / sigma if np.ndim(mu) == np.ndim(sigma) == 0 else floats(mu) / floats(sigma)

    @property
    def _notes(self) -> tuple[str, ...]:
        return (cut_note(float(np.max(_special().ndtr(-self.shape)))),)

    def _exact_limit(self, at_infinity: bool) -> sp.Expr:
        if at_infinity or self._is_shifted:
            return super()._exact_limit(at_infinity)
        k, scale = self._exact()
        return sp.sqrt(2 / sp.pi) * sp.exp(-(k**2) / 2) / sp.erfc(-k / sp.sqrt(2)) / scale

    _rate = staticmethod(lambda z, k: _normal_rate(z - k))
    _mean = staticmethod(lambda k: _excess(k) / _special().ndtr(k))
    _elasticity = staticmethod(lambda z, k, rate: z * np.where(z > k + 1e4, 1 / (z - k), rate - z + k))
    _limits = staticmethod(lambda k: (_normal_rate(-k), np.inf + k))
    _log_span = staticmethod(lambda k: (-REACH + 0 * k, REACH / 2 + 0 * k))
    _exact_cumulative = staticmethod(
        lambda z, k: -sp.log(sp.erfc((z - k) / sp.sqrt(2)) / sp.erfc(-k / sp.sqrt(2)))
    )
    _exact_truncated = staticmethod(
        lambda z, k: 2 * (_exact_excess(k) - _exact_excess(k - z)) / sp.erfc(-k / sp.sqrt(2))
    )
    _exact_mean = staticmethod(lambda k: 2 * _exact_excess(k) / sp.erfc(-k / sp.sqrt(2)))

    # Near age 0 the closed forms cancel, and Simpson's rule is exact to rounding.
    @staticmethod
    def _cumulative(z: Array, k: Array) -> Array:
        closed = _special().log_ndtr(k) - _special().log_ndtr(k - z)
        simpson = z * (_normal_rate(-k) + 4 * _normal_rate(z / 2 - k) + _normal_rate(z - k)) / 6
        return np.where(z * (1 + k) < 2e-3, simpson, closed)

    @staticmethod
    def _truncated(z: Array, k: Array) -> Array:
        ndtr = _special().ndtr
        simpson = z * (ndtr(k) + 4 * ndtr(k - z / 2) + ndtr(k - z)) / 6
        return np.where((z < 2e-3) | (z < k - 9), simpson, _excess(k) - _excess(k - z)) / ndtr(k)

    @staticmethod
    def _inverse(cumulative: Array, k: Array) -> Array:
        z = k - _special().ndtri_exp(_special().log_ndtr(k) - cumulative)
        return np.where(z < 1e-8, cumulative / _normal_rate(-k), z)


FAMILIES: dict[str, type[Family]] = {
    "weibull": Weibull,
    "exponential": Exponential,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "loglogistic": LogLogistic,
    "gompertz": Gompertz,
    "normal": Normal,
}
