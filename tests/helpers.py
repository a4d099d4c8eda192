"""Random models, and exact results for them that use none of the package's algebra."""

import os
import random
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
import sympy as sp

import symbolic

ROOT = Path(__file__).resolve().parents[1]
STARTER = ROOT / "symbolic" / "kinds" / "graph" / "starter.toml"
PAPERS = Path(os.environ.get("SYMBOLIC_PAPERS", ROOT.parent / "shared" / "papers"))
# Raise this to run the seeded tests on more cases.
ROUNDS = int(os.environ.get("SYMBOLIC_ROUNDS", "1"))
ODD_TEXT = r"R&D_50% <b> #1 \foo Łódź"
FOUR = {
    **{"p_1_2": 0.2, "p_1_3": 0.6, "p_2_1": 0.3, "ET_2": 0.2, "ET_3": 0.5, "ET_4": 0.1},
    **{"z_1": 6, "z_2": -0.1, "z_3": -0.8, "z_4": -0.2},
}


def by_paper(*cases):
    """Tests of one paper run in one process, which works out its verdicts once."""
    return [pytest.param(*case, marks=pytest.mark.xdist_group(case[0])) for case in cases]


def classic(keeps_age=()):
    """Operation, failure and replacement."""
    return symbolic.Model.from_edges([(1, 2), (2, 1), (3, 1)], 1, 3, lump=[2, 3], keeps_age=keeps_age)


def costs(failure, planned=1):
    return {"ET_2": 0, "ET_3": 0, "z_1": 0, "z_2": 0, "z_3": 0, "w_2": -failure, "w_3": -planned}


class RandomModel:
    """A graph with loops, in which any state may be the operating or the preventive one."""

    def __init__(self, seed, n, keeps_age=False):
        rng = random.Random(seed)
        self.states = list(range(1, n + 1))
        order = rng.sample(self.states, n)
        self.o, self.r = order[0], rng.choice(order[1:])
        edges = {(state, rng.choice(order[:k])) for k, state in enumerate(order) if k}
        edges |= {(self.o, rng.choice(order[1:]))}
        edges |= {(rng.choice(self.states), rng.choice(self.states)) for _ in range(n + 2)}
        self.edges = sorted(edges)
        self.lump = [state for state in order[1:] if rng.random() < 0.4]
        returning = [edge for edge in self.edges if edge[1] == self.o and edge[0] != self.r]
        self.kept = rng.sample(returning, (len(returning) + 1) // 2) if keeps_age else []
        self.model = symbolic.Model.from_edges(self.edges, self.o, self.r, self.lump, self.kept)
        weights = {edge: rng.randint(1, 9) for edge in self.edges}
        totals = {i: sum(w for edge, w in weights.items() if edge[0] == i) for i in self.states}
        self.values = {f"p_{i}_{j}": Fraction(w, totals[i]) for (i, j), w in weights.items()}
        for state in order[1:]:
            self.values[f"ET_{state}"] = Fraction(rng.randint(1, 9), 20)
            self.values[f"z_{state}"] = Fraction(-rng.randint(1, 30), 3 if state != self.r else 30)
        self.values |= {f"w_{state}": Fraction(-rng.randint(0, 9), 10) for state in self.lump}
        self.values[f"z_{self.o}"] = Fraction(rng.randint(1, 9))

    def at(self, expr):
        return expr.xreplace({sp.Symbol(name): sp.Rational(value) for name, value in self.values.items()})

    def matrix(self, F=1):
        P = sp.Matrix(
            [[sp.Rational(self.values.get(f"p_{i}_{j}", 0)) for j in self.states] for i in self.states]
        )
        P[self.o - 1, :] *= F
        P[self.o - 1, self.r - 1] += 1 - F
        return P

    def per_visit(self, ET, criterion):
        """The time and the reward of one visit to each state."""
        times = [ET if i == self.o else sp.Rational(self.values[f"ET_{i}"]) for i in self.states]
        if criterion == "availability":
            return times, [ET if i == self.o else 0 for i in self.states]
        sign = -1 if criterion == "cost" else 1
        rates, lumps = ([sp.Rational(self.values.get(f"{c}_{i}", 0)) for i in self.states] for c in "zw")
        return times, [sign * (time * z + w) for time, z, w in zip(times, rates, lumps, strict=True)]


def stationary(P):
    (vector,) = (P.T - sp.eye(P.rows)).to_DM().to_field().nullspace().to_Matrix().tolist()
    return [entry / sum(vector) for entry in vector]


def functions_at(expr, **values):
    """Put numbers for F(x), ET(x) and the like, by their names."""
    return expr.xreplace({call: values[call.name] for call in expr.atoms(sp.Function)})


def compiled(program, path):
    command = [
        program("pdflatex"),
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        path.name,
    ]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    assert not re.findall(r"Overfull .*|Missing character.*", path.with_suffix(".log").read_text("latin-1"))
    return path.with_suffix(".pdf")
