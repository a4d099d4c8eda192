"""One measurement in its own process: `jobs.py JOB ARGUMENT...` prints seconds, megabytes and the answer.

Each job imports and prepares, then gives the work to time and a function that turns its result into numbers.
"""

import contextlib
import io
import json
import resource
import sys
import tempfile
import time
from pathlib import Path

import chains
import graphs
import numpy as np


def _written(folder, name, text):
    path = Path(folder, name)
    path.write_text(text)
    return str(path)


def _at(graph):
    import sympy as sp

    values = {sp.Symbol(name): sp.Rational(value) for name, value in graphs.point(graph).items()}
    return lambda expr: float(expr.xreplace(values))


def our_stationary(folder, kind, n):
    from symbolic import load

    graph = getattr(graphs, kind)(int(n))
    path = _written(folder, "model.toml", graphs.model_file(graph))
    return lambda: load(path).derive().stationary, lambda vector: list(map(_at(graph), vector.values()))


def sympy_stationary(folder, kind, n):
    import sympy as sp
    from sympy.stats import DiscreteMarkovChain

    graph = getattr(graphs, kind)(int(n))
    P = sp.zeros(len(graph))
    for i, (first, *rest) in graph.items():
        for j in rest:
            P[i - 1, j - 1] = sp.Symbol(f"p_{i}_{j}")
        P[i - 1, first - 1] = 1 - sum(P.row(i - 1))
    return lambda: DiscreteMarkovChain("X", trans_probs=P).stationary_distribution(), lambda v: list(
        map(_at(graph), v)
    )


def our_return_time(folder, kind, n):
    from symbolic import load

    graph = getattr(graphs, kind)(int(n))
    path = _written(folder, "model.toml", graphs.model_file(graph))

    def work():
        d = load(path).derive()
        return d, d.B

    return work, lambda result: [_at(graph)((result[1] + result[0].C) / result[0].A)]


def storm_return_time(folder, kind, n):
    import stormpy

    graph = getattr(graphs, kind)(int(n))
    path = _written(folder, "model.pm", graphs.prism_file(graph))

    def work():
        program = stormpy.parse_prism_program(path)
        properties = stormpy.parse_properties("R=? [F s=0]", program)
        model = stormpy.build_model[stormpy.RationalFunction](program, properties)
        return stormpy.model_checking(model, properties[0], only_initial_states=True)[model.initial_states[0]]

    def answer(function):
        values = graphs.point(graph)
        return [
            float(
                function.evaluate(
                    {
                        v: stormpy.RationalFunctionCoefficient(str(values[v.name]))
                        for v in function.gather_variables()
                    }
                )
            )
        ]

    return work, answer


DISCOUNT = 0.04


def _fleet(count):
    return np.linspace(2, 50, int(count))


def our_fleet(folder, count):
    import scipy.special  # noqa: F401

    from symbolic import Model, Weibull

    def work():
        model = Model.from_edges([(1, 2), (2, 1), (3, 1)], 1, 3, lump=[2, 3])
        values = dict.fromkeys(("ET_2", "ET_3", "z_1", "z_2", "z_3"), 0) | {"w_2": -_fleet(count), "w_3": -1}
        return model.derive("cost").optimize(Weibull(2.5, 1000), values).x

    return work, lambda ages: [fleet_error(ages)]


def relife_fleet(folder, count):
    from relife.lifetime_models import Weibull
    from relife.policies import AgeReplacementPolicy

    # At scale 1000 ReLife's Newton steps leave the positive ages and it stops, so it runs at scale 1.
    policy, costs = AgeReplacementPolicy(Weibull(2.5, 1.0)), _fleet(count)
    return lambda: policy.compute_optimal_ar(cf=costs, cp=1.0), lambda ages: [fleet_error(1000 * ages)]


def our_discounted_fleet(folder, count):
    import scipy.special  # noqa: F401

    from symbolic import Weibull, age_replacement

    costs = _fleet(count)
    return lambda: age_replacement(Weibull(2.5, 1), 1, costs, discount=DISCOUNT).x, lambda ages: [
        discounted_error(ages)
    ]


def relife_discounted_fleet(folder, count):
    from relife.lifetime_models import Weibull
    from relife.policies import AgeReplacementPolicy

    policy, costs = AgeReplacementPolicy(Weibull(2.5, 1.0)), _fleet(count)
    return lambda: policy.compute_optimal_ar(cf=costs, cp=1.0, discounting_rate=DISCOUNT), lambda ages: [
        discounted_error(ages)
    ]


def discounted_error(ages):
    """By a Newton step on λ U - W = 1/(c - 1), with Gauss's rule in the root of the age."""
    z, (nodes, weights) = np.ravel(ages), np.polynomial.legendre.leggauss(40)
    roots = (nodes + 1) / 2
    t = z[:, None] * roots**2
    alive = np.exp(-DISCOUNT * t - t**2.5) * z[:, None] * roots
    U, W = alive @ weights, (alive * 2.5 * t**1.5) @ weights
    excess = 2.5 * z**1.5 * U - W - 1 / (_fleet(len(z)) - 1)
    return float(np.max(np.abs(excess / (3.75 * z**1.5 * U))))


def fleet_error(ages):
    """The worst relative error of an age, by a Newton step on λ ET - F = 1/(c - 1) with a series for ET."""
    z, k = np.ravel(ages).astype(np.longdouble) / 1000, np.longdouble(2.5)
    term, uptime, power = z.copy(), np.zeros_like(z), z**k
    for n in range(60):
        uptime += term / (k * n + 1)
        term = -term * power / (n + 1)
    excess = k * z ** (k - 1) * uptime + np.expm1(-power) - 1 / (_fleet(len(z)).astype(np.longdouble) - 1)
    return float(np.max(np.abs(excess / (k * (k - 1) * z ** (k - 1) * uptime))))


def _records(count):
    rng = np.random.default_rng(0)
    lives, ends = 50 * rng.weibull(2.5, int(count)), rng.uniform(0, 120, int(count))
    return np.minimum(lives, ends), lives < ends


def our_fit(folder, count):
    import scipy.optimize  # noqa: F401

    from symbolic import fit

    records = _records(count)
    return lambda: fit(*records, family="weibull").lifetime, lambda life: [
        float(life.shape),
        float(life.scale),
    ]


def relife_fit(folder, count):
    from relife.lifetime_models import Weibull

    time, event = _records(count)
    return lambda: Weibull().fit(time, event=event), lambda life: (life.get_params() ** [1, -1]).tolist()


def our_sweep(folder, megabytes):
    import typer

    from symbolic.cli import sweep
    from symbolic.kinds import starter

    rng, table = np.random.default_rng(0), Path(folder) / "fleet.csv"
    with table.open("w") as stream:
        stream.write("asset,site,shape,scale,c_p,c_f\n")
        while stream.tell() < int(megabytes) * 1e6 - 1e5:
            rows = rng.uniform([0, 1.5, 100, 10, 200], [1e6, 5, 9000, 90, 2000], (1000, 5)).tolist()
            stream.writelines(
                "P{:06.0f},north works,{:.2f},{:.1f},{:.2f},{:.2f}\n".format(*row) for row in rows
            )

    def work():
        with contextlib.suppress(typer.Exit), contextlib.redirect_stderr(io.StringIO()):
            sweep.run(str(starter("age-replacement", False)[0]), table, output=table.with_name("ages.csv"))

    return work, lambda _: []


def our_sparse(folder, n):
    import scipy.sparse.linalg
    import scipy.special

    from symbolic import Model, Weibull

    n = int(n)
    P, rng = scipy.sparse.lil_array((n, n)), np.random.default_rng(0)
    for i in range(n):
        P[i, [0, *(1 + (i + rng.choice(30, 3, replace=False)) % (n - 1))]] = 0.25
    values = {f"{c}_{i}": v for i in range(2, n + 1) for c, v in (("ET", 0.01 if i == n else 0.2), ("z", -1))}
    return (
        lambda: Model.from_matrix(P, 1, n).derive().optimize(Weibull(8, 50), values | {"z_1": 2}).g,
        lambda g: [g],
    )


SECTION = r"""## Unit @

The survival function is $R(t) = e^{-@ a t^2}$, so the hazard is $h(t) = 2 \cdot @ a t$. The cost rate is
$$C(T) = \frac{c + @ a T^2}{T} = \frac{c}{T} + @ a T.$$
Setting $C'(T) = 0$ gives $$T^* = \sqrt{\frac{c}{@ a}}.$$
Its mean time is $m = \frac{2 \cdot @}{2} = @$, and $m + m = 3 \cdot @$.

"""


def our_audit(folder, sections):
    """The sections differ, so that no answer is used twice. Each has one slip."""
    from symbolic import audit, check

    path = Path(folder, "notes.md")
    path.write_text("".join(SECTION.replace("@", str(k + 2)) for k in range(int(sections))))
    check("1 + 1 = 2")
    return lambda: audit(path), lambda result: [result.counts["refuted"], len(result.claims)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        work, answer = (globals() | vars(chains))[sys.argv[1]](scratch, *sys.argv[2:])
        start = time.perf_counter()
        result = work()
        seconds, megabytes = (
            time.perf_counter() - start,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        )
        print(json.dumps({"seconds": seconds, "megabytes": megabytes, "answer": answer(result)}))
