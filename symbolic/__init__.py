"""Derive, optimise and verify the mathematics of preventive maintenance.

>>> import symbolic
>>> model = symbolic.Model.from_edges([(1, 2), (2, 1), (3, 1)], operating=1, preventive=3)
>>> model.derive().beta
ET_3*(z_1 - z_3)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from .api.check import check
    from .api.fit import Fit, fit
    from .api.model import Model, audit, load, papers
    from .api.results import Audit, Verdict, Verdicts
    from .errors import InputError
    from .kinds.chains.derivation import ChainDerivation
    from .kinds.chains.measures import Measures
    from .kinds.graph.derivation import Derivation
    from .kinds.minor_failures.derivation import MinorFailureDerivation
    from .kinds.minor_failures.plans import MissionPlan
    from .kinds.policies.calls import age_replacement, block_replacement, periodic_replacement
    from .lifetimes.composite import CompetingRisks, Mixture
    from .lifetimes.custom import FormulaLifetime
    from .lifetimes.families import Exponential, Gamma, Gompertz, LogLogistic, Lognormal, Normal, Weibull
    from .lifetimes.piecewise import PiecewiseRate
    from .numerics.renewal import RenewalFunction
    from .reports.shown import Optimum

# Imported on first use, so that `symbolic --help` does not wait for SymPy.
_HOMES = {
    "api.check": ("check",),
    "api.fit": ("fit", "Fit"),
    "api.model": ("load", "papers", "audit", "Model"),
    "kinds.chains.derivation": ("ChainDerivation",),
    "kinds.chains.measures": ("Measures",),
    "kinds.graph.derivation": ("Derivation",),
    "kinds.minor_failures.derivation": ("MinorFailureDerivation",),
    "kinds.minor_failures.plans": ("MissionPlan",),
    "kinds.policies.calls": ("age_replacement", "block_replacement", "periodic_replacement"),
    "numerics.renewal": ("RenewalFunction",),
    "reports.shown": ("Optimum",),
    "api.results": ("Verdict", "Verdicts", "Audit"),
    "lifetimes.families": (
        "Weibull",
        "Exponential",
        "Gamma",
        "Lognormal",
        "LogLogistic",
        "Gompertz",
        "Normal",
    ),
    "lifetimes.composite": ("Mixture", "CompetingRisks"),
    "lifetimes.piecewise": ("PiecewiseRate",),
    "lifetimes.custom": ("FormulaLifetime",),
    "errors": ("InputError",),
}
__all__ = [
    "Audit",
    "ChainDerivation",
    "CompetingRisks",
    "Derivation",
    "Exponential",
    "Fit",
    "FormulaLifetime",
    "Gamma",
    "Gompertz",
    "InputError",
    "LogLogistic",
    "Lognormal",
    "Measures",
    "MinorFailureDerivation",
    "MissionPlan",
    "Mixture",
    "Model",
    "Normal",
    "Optimum",
    "PiecewiseRate",
    "RenewalFunction",
    "Verdict",
    "Verdicts",
    "Weibull",
    "age_replacement",
    "audit",
    "block_replacement",
    "check",
    "fit",
    "load",
    "papers",
    "periodic_replacement",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{home}", __name__), name)
    raise AttributeError(f"module 'symbolic' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
