"""Changing one symbol or operator in a true claim gives no verdict that independent evaluation denies."""

import math
import random
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import oracle
import oracle_models as models
import pytest
from helpers import ROUNDS
from scipy import optimize

import symbolic
from symbolic.judging.claims import Judge
from symbolic.kinds.graph.graph import StateGraph, complete_graph
from symbolic.kinds.graph.kind import GraphKind
from symbolic.kinds.graph.values import complete_values

CHANGES = (
    (r"(?<= )\+(?= )", ["-"]),
    (r"(?<= )-(?= )", ["+"]),
    (r"\\cdot", ["+", "-"]),
    (r" / ", [" ", " + "]),
    (r"(?<=z_)\d|(?<=ET_)[2-4](?!\()|(?<=pi_)\d|(?<=p_\{1)[2-4](?=\})|(?<=p_)\d(?=\^)", list("234")),
    (r"(?<= )[<>](?= )|\\[gl]eq\b", ["<", ">"]),
    (r"\\(alpha|beta|gamma)", [r"\alpha", r"\beta", r"\gamma"]),
    (r"(?<![{\w\\])[FRf](?=(_1|_p)?\()", list("FR")),
    (r"(?<![\w\\])[BC](?=_1|\b)(?!_[mp{])", list("BC")),
    (r"lambda_[pq]", ["lambda_p", "lambda_q"]),
    (r"(?<=[ (\[{])[012](?=$| [-+/]|\})|(?<=\.\d)\d$|(?<=\d\.)\d$", list("123")),
    (r"IFR|MTFR", ["IFR", "MTFR"]),
    (r"rises|falls", ["rises", "falls"]),
    (r"maximum", ["minimum"]),
)


def mutant(claim, rng):
    """One change in the formula or, for a theorem, in a hypothesis."""
    lines = [claim.formula, *claim.assume * ("g has" in claim.formula)]
    options = [
        (line, line[: found.start()] + new + line[found.end() :])
        for line in lines
        for pattern, choices in CHANGES
        for found in re.finditer(pattern, re.split(r", \\quad|\\text\{ for", line)[0])
        for new in choices
        if new != found[0]
    ]
    if not options:
        return None
    old, new = rng.choice(options)
    if old == claim.formula:
        return replace(claim, formula=new)
    return replace(claim, assume=tuple(new if line == old else line for line in claim.assume))


def random_values(structure, rng):
    if not isinstance(structure, StateGraph):
        return {"p": rng.uniform(0.1, 0.9), "C_m": rng.uniform(1, 3), "C_pm": rng.uniform(1, 3), "t_m": 2.9}
    values = {}
    for i in structure.states:
        weights = {j: rng.uniform(0.1, 1) for j in structure.successors[i]}
        values |= {f"p_{i}_{j}": weight / sum(weights.values()) for j, weight in weights.items()}
        values |= {f"ET_{i}": rng.uniform(0.1, 3), f"z_{i}": rng.uniform(0.1, 5) * (1 if i == "1" else -1)}
    return values


def points(structure, claim, values):
    """The names in force at `values`, for each lifetime."""
    ages = {"x": values.get("x", 0.83), "t": 0.61, "a": values.get("a", 0.97), "k_1": 0.7, "k_2": 0.3}
    local = (
        [models.through(values)] if {"ET(x)", "R(x)"} & values.keys() and r"\int" not in claim.formula else []
    )
    for life in models.lifetimes(values.get("mu", values.get("mu_p", 1.3))) + local:
        if isinstance(structure, StateGraph):
            exits = (
                [models.weibull(2, 1 + k / 3).F for k in range(9)][: len(structure.states)]
                if claim.separate_exits
                else None
            )
            yield models.graph_names(structure, values, life, claim.criterion, exits) | ages
        else:
            yield models.minor_names(values, life) | ages | {"n": 3}


def example_point(file, name, criterion):
    example = file.examples[name]
    life = models.weibull(float(example.lifetime.shape), float(example.lifetime.scale))
    if isinstance(file.kind.states, StateGraph):
        values = complete_values(file.kind.states, example.values, "profit", check_rows=False)
        env = models.graph_names(file.kind.states, values, life, criterion or example.criterion)
        return env | {"rounding": True, "x*": env["peaks"]()[0]}
    values = {"p": 1, **example.values}
    k = float(getattr(values.get("lambda_0", 0), "args", [0])[0])
    major = models.weibull(life.last_rate and 2, float(example.lifetime.scale) / math.sqrt(values["p"]))
    env = models.minor_names(values | {"added": lambda x: k * x}, major)
    best = lambda t_m, n: env["barF_im()"](*np.linspace(0, t_m, int(n) + 2)[1:])  # noqa: E731
    least = next(n for n in range(99) if best(env["t_m"], n) >= values.get("P_r", 0))
    rough = (
        optimize.minimize_scalar(env["tildec()"], bounds=(1, 200), options={"xatol": 1e-8}).x if k == 0 else 0
    )
    return env | {"rounding": True, "barF_p*()": best, "n*": least, "tildea*": rough}


def independent(file, claim, verdict, rng):
    """The truths found at many points, under each reading of a/bc."""
    if claim.over:
        quantity, word = claim.formula.split()
        values = [oracle.Parser(quantity, True).sum()(example_point(file, name, None)) for name in claim.over]
        return [[all(np.diff(values) * (1 if word == "rises" else -1) > 0)]]
    if claim.example:
        return [
            [oracle.truth(claim, example_point(file, name, claim.criterion), True)] for name in claim.example
        ]
    sets = [
        random_values(file.kind.states, rng) for _ in range(8 if claim.assume or "<" in claim.formula else 1)
    ]
    if verdict.counterexample:
        numbers = {
            k: float(Fraction(v)) for k, v in verdict.counterexample.items() if re.fullmatch(r"[-\d/]+", v)
        }
        sets.append(sets[0] | numbers)
    envs = [env for values in sets for env in points(file.kind.states, claim, values)]
    # A rate that starts at 0 leaves no digits in a limit at 0.
    envs = [env for env in envs if "rightarrow 0" not in claim.formula or env["lambda()"](0)]
    # Where a rate grows without bound, a formula with λ(∞) in it has no value to compare.
    finite = [
        env for env in envs if r"\infty)" not in claim.formula or math.isfinite(env.get("lambda()")(math.inf))
    ]
    # A counterexample is for the first reading; those for the others are not reported.
    return [[oracle.truth(claim, env, wide) for env in finite] for wide in (True, False)[: 1 + verdict.holds]]


def is_beyond_oracle(claim):
    """No drawn point meets an equation inside an equivalence, an infinite limit, or an optimal schedule.

    Nor does the oracle know a p that depends on the age, or a sum without limits.
    """
    return bool(
        re.search(
            r"[^<>]= .*\\iff|lim.*= \\infty|a_i\^\*|p\(0\)|\\sum_i |\\iff.*\\lambda_1\(\\infty\)",
            claim.formula,
        )
    )


@pytest.mark.parametrize("part", range(2))
@pytest.mark.parametrize("name", [name for name in symbolic.papers() if name != "textbook"])
@np.errstate(all="ignore")
def test_no_mutant_gets_a_wrong_verdict(name, part):
    file = symbolic.load(name)._file
    general = replace(file, kind=GraphKind(complete_graph(4)))
    judges = {False: Judge(file), True: Judge(general)}
    seen = Counter()
    for claim in file.claims[part::2] * ROUNDS:
        if file.expected[claim.id] == "refuted" or is_beyond_oracle(claim):
            continue
        rng, judge = random.Random(f"{claim.id} {seen.total()}"), judges[claim.n_states]
        changed = mutant(replace(judge.spelled_out(claim), n_states=False), rng)
        verdict = judge.judge(changed) if changed else None
        seen[verdict.verdict if verdict else "no mutant"] += 1
        if verdict and verdict.verdict in ("proved", "agrees", "refuted"):
            falsified = all(False in truths for truths in independent(judge.file, changed, verdict, rng))
            assert falsified == (verdict.verdict == "refuted"), (changed, verdict)
    print(name, dict(seen))
    assert seen["refuted"] > 0.6 * (seen.total() - seen["no mutant"])
