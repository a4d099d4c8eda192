"""The derivation for minor failures, in the order of the paper."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp
from sympy import Expr, Symbol

from ...latex.steps import Stage, Step, named_function
from ...lifetimes.ageing import t
from . import algebra as minor

SYMBOLS = {
    "a": "the period of maintenance",
    "p": "the probability that a failure is major",
    "C_m, C_{pm}": "the cost of a repair, and of a maintenance",
    r"\lambda": "the rate of all failures",
    r"\lambda_p, \Lambda_p": "the rate of the major failure, and its cumulative rate",
    "R_p": "the survival function of the major failure",
    "F_p": "its distribution function",
    "ET_p": "the mean time without a major failure, up to an age",
    r"\mu_p": "the mean length of a life",
    "N": "the mean number of maintenances in a life",
    "C_p, c_p": "the mean cost of a life, and the cost per unit time; a tilde marks the approximation",
    "h": "a function that vanishes at the best period",
    "t_m, n": "the length of a mission, and its number of maintenances",
    r"\bar{F}_m, \bar{F}_{im}": "the chance that a mission succeeds, with perfect or imperfect maintenance",
    r"\lambda_0": "the rate that an imperfect maintenance adds",
    **dict.fromkeys(("x", "t", "u", "g", "q", "S", "F", "R", "P_r", r"\Lambda"), ""),
}
_LEADS = {
    "unmaintained_rate": "Divided by the mean life, that is",
    "life_cost": "Over all periods, a life costs",
    "mean_life": "and lasts",
    "cost_rate": "Their ratio is the cost rate",
    "condition": "whose derivative has the sign of",
    "approximate_condition": "Its best period is a root of",
    "stationarity": "Differentiating the last gives",
}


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
    stages = [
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
            "The best period is a root of h.",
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
    return [replace(stage, leads=_LEADS) for stage in stages]
