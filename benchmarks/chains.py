"""The jobs on Markov chains, in the form of jobs.py."""

from fractions import Fraction
from pathlib import Path

import numpy as np

BIRTH, DEATH, UP, TIME = 0.9, 1.0, 20, 100


def priority_edges(n):
    """A state's bits are the units that are down. The one crew repairs the first of them."""
    for state in range(2**n):
        yield from ((state, state | 1 << k, f"l{k + 1}") for k in range(n) if not state >> k & 1)
        if state:
            yield state, state & (state - 1), f"m{(state & -state).bit_length()}"


def _point(name):
    return Fraction(int(name[1]) + 1, 7 if name[0] == "l" else 2)


def our_mttf(folder, n):
    import scipy.sparse.csgraph  # noqa: F401
    import sympy as sp

    from symbolic import load

    n, path = int(n), Path(folder, "model.toml")
    edges = [f"{i} -> {j}: {rate}" for i, j, rate in priority_edges(n)]
    path.write_text(f"[model]\nkind = 'ctmc'\nedges = {edges}\nup = {list(range(2**n - 1))}\nstart = 0\n")
    # SymPy loads much of itself at its first sum.
    (sp.Symbol("u") + 1) / (sp.Symbol("v") + 2) ** 2

    def value(expr):
        if expr.is_Symbol or expr.is_Rational:
            return float(_point(expr.name) if expr.is_Symbol else expr)
        parts = list(map(value, expr.args))
        return sum(parts) if expr.is_Add else np.prod(parts) if expr.is_Mul else parts[0] ** parts[1]

    return lambda: load(path).derive().mttf, lambda mttf: [value(mttf)]


def storm_mttf(folder, n):
    import stormpy

    n, path = int(n), Path(folder, "model.sm")
    constants = (f"const double {letter}{k + 1};" for letter in "lm" for k in range(n))
    commands = (f"[] s={i} -> {rate} : (s'={j});" for i, j, rate in priority_edges(n))
    path.write_text(
        "\n".join(["ctmc", *constants, "module m", f"s : [0..{2**n}] init 0;", *commands, "endmodule"])
    )

    def work():
        program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
        properties = stormpy.parse_properties(f"T=? [F s={2**n - 1}]", program)
        model = stormpy.build_model[stormpy.RationalFunction](program, properties)
        return stormpy.model_checking(model, properties[0], only_initial_states=True)[model.initial_states[0]]

    def answer(function):
        point = {
            v: stormpy.RationalFunctionCoefficient(str(_point(v.name))) for v in function.gather_variables()
        }
        return [float(function.evaluate(point))]

    return work, answer


def our_birth_death(folder, n):
    import scipy.sparse.csgraph

    from symbolic import Model

    def work():
        rates = scipy.sparse.diags([BIRTH, DEATH], [1, -1], shape=(int(n), int(n)))
        found = Model.from_matrix(rates, kind="ctmc", up=range(1, UP + 1)).evaluate(at=TIME)
        return found.stationary, found.transient[0]["availability"]

    return work, lambda result: [result[0][1], result[0][UP], result[1]]


def storm_birth_death(folder, n, sound=True):
    import stormpy.analysis
    import stormpy.environments

    path = Path(folder, "model.sm")
    settings = None if sound else stormpy.environments.Environment()
    moves = f"[] s<{n} -> {BIRTH} : (s'=s+1); [] s>1 -> {DEATH} : (s'=s-1);"
    path.write_text(f"ctmc module m s : [1..{n}] init 1; {moves} endmodule")

    def work():
        program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
        properties = stormpy.parse_properties(f"P=? [F[{TIME},{TIME}] s<={UP}]", program)
        model = stormpy.build_model(program, properties)
        stationary = stormpy.analysis.compute_steady_state_distribution(model, environment=settings)
        return stationary, stormpy.model_checking(model, properties[0], only_initial_states=True)

    return work, lambda result: [float(one) for one in (result[0][0], result[0][UP - 1], result[1][0])]


def storm_unsound_birth_death(folder, n):
    return storm_birth_death(folder, n, sound=False)


def birth_death_error(answer):
    """The worst relative error of the two stationary probabilities, which are geometric."""
    ratio = BIRTH / DEATH
    return max(abs(answer[k] / ((1 - ratio) * ratio**power) - 1) for k, power in enumerate((0, UP - 1)))
