"""The derivation for minor failures, in the order of the paper."""

from __future__ import annotations

import sympy as sp
from sympy import Expr, Symbol

from ...latex.steps import Stage, Step, named_function
from ...lifetimes.ageing import t
from . import algebra as minor


def minor_stages(algebra: minor.MinorFailureAlgebra) -> list[Stage]:
    a, major = minor.a, algebra.major

    def step(key: str, left: str) -> Step:
        return Step(key, left, algebra.spelled_out(getattr(algebra, key)))

    rates = [
        Step(
            "major",
            r"\lambda_p(t)",
            (minor.p if algebra.constant_p else named_function("p")(t)) * named_function("lamda")(t),
        ),
        Step("major", "R_p(t)", sp.exp(-sp.Integral(major.rate(Symbol("u")), (Symbol("u"), 0, t)))),
        Step("major", "ET_p(a)", sp.Integral(major.R(t), (t, 0, a))),
        Step("major", r"\Lambda_p(a)", sp.Integral(major.rate(t), (t, 0, a))),
    ]
    stationarity: Expr = algebra.stationarity(1)[0].xreplace({Symbol("a_1"): a})
    return [
        Stage(
            "The major failure",
            "Each failure is major with probability p, and otherwise repaired minimally.",
            rates,
        ),
        Stage(
            "Without maintenance",
            "The cost of the repairs up to the major failure, and that cost per unit time.",
            [step("unmaintained_cost", "C_p"), step("unmaintained_rate", "c_p")],
        ),
        Stage(
            "With a perfect maintenance every a",
            "The mean number of maintenances, the cost and the length of a life, and the cost rate. "
            "The best period solves h(a) = 0.",
            [
                step("maintenances", "N(a)"),
                step("life_cost", "C_p(a)"),
                step("mean_life", r"\mu_p(a)"),
                step("cost_rate", "c_p(a)"),
                step("condition", "h(a)"),
            ],
        ),
        Stage(
            "The approximation",
            "The period in which the major failure falls is charged as a whole one.",
            [step("approximate_rate", r"\tilde{c}_p(a)"), step("approximate_condition", r"\tilde{h}(a)")],
        ),
        Stage(
            "A mission",
            "Success with n equally spaced perfect maintenances, and with one imperfect "
            "maintenance at time a. The best a makes the last expression 0.",
            [
                Step("mission", r"\bar{F}_m(n, t_m)", algebra.equally_spaced(minor.n)),
                Step("mission", r"-\ln \bar{F}_{im}(a, t_m)", algebra.mission_hazard([a])),
                Step("stationarity", r"-\frac{d}{da} \ln \bar{F}_{im}(a, t_m)", stationarity),
            ],
        ),
    ]
