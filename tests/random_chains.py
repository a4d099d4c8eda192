"""Random chains, and their measures by plain exact linear algebra that uses none of the package's."""

import random
from fractions import Fraction

import sympy as sp

import symbolic


class RandomChain:
    """It may be reducible, and may start down. `spread` is how many powers of ten its rates span."""

    def __init__(self, seed, kind, n=None, spread=0):
        rng = random.Random(seed)
        self.kind, self.n = kind, n or rng.randint(2, 6)
        self.states = list(range(self.n))
        pairs = {(rng.randrange(self.n), rng.randrange(self.n)) for _ in range(rng.randint(1, 3) * self.n)}
        pairs |= {(i, (i + 1) % self.n) for i in self.states} if seed % 3 else {(0, 1)}
        weights = {
            (i, j): Fraction(rng.randint(1, 9), 10 ** rng.randint(0, spread))
            for i, j in sorted(pairs)
            if i != j or kind != "ctmc"
        }
        totals = {i: sum(w for (source, _), w in weights.items() if source == i) for i in self.states}
        self.entries = {(i, j): w if kind == "ctmc" else w / totals[i] for (i, j), w in weights.items()}
        self.up, self.start = rng.sample(self.states, rng.randint(1, self.n - 1)), rng.randrange(self.n)
        self.start = self.up[0] if seed % 4 else self.start
        self.Q = sp.zeros(self.n)
        for (i, j), entry in self.entries.items():
            self.Q[i, j] += entry
            self.Q[i, i] -= entry
        timed = [i for i in self.states if self.Q[i, i] and kind == "semi-markov"]
        self.values = {f"ET_{i}": Fraction(rng.randint(1, 9), 4) for i in timed}
        self.times = [self.values.get(f"ET_{i}", 1) for i in self.states]
        self.rewards = {f"{c}_{i}": rng.randint(-5, 5) for c in "zw" for i in self.states}
        letter = "q" if kind == "ctmc" else "p"
        exits = [sum(source == i for source, _ in self.entries) for i in self.states]
        self.values |= {
            f"{letter}_{i}_{j}": entry
            for (i, j), entry in self.entries.items()
            if kind == "ctmc" or exits[i] > 1
        }

    def model(self, numeric=False):
        edges = [(*edge, entry) if numeric else edge for edge, entry in self.entries.items()]
        return symbolic.Model.from_edges(
            edges, kind=self.kind, up=self.up, start=self.start, states=self.states
        )

    def at(self, expr):
        return expr.xreplace({sp.Symbol(k): sp.Rational(v) for k, v in (self.values | self.rewards).items()})

    def limit(self, Q):
        """The long-run matrix: the projection on the kernel of Q along its range."""
        right, left = (sp.Matrix.hstack(*matrix.nullspace()) for matrix in (Q, Q.T))
        return right * (left.T * right).inv() * left.T

    def until(self, targets):
        """For each state, the chance of reaching the targets and the mean time to them."""
        Q = sp.diag(*(int(i not in targets) for i in self.states)) * self.Q
        chances = self.limit(Q) * sp.Matrix([int(i in targets) for i in self.states])
        sure = [i for i in self.states if chances[i] == 1 and i not in targets]
        times = (-Q.extract(sure, sure)).LUsolve(sp.Matrix([self.times[i] for i in sure])) if sure else []
        found = (
            dict.fromkeys(self.states, sp.oo)
            | dict.fromkeys(targets, 0)
            | dict(zip(sure, times, strict=True))
        )
        return dict(enumerate(chances)), found

    def measures(self):
        """What exists, by name."""
        in_time = sp.diag(*(1 / sp.Rational(time) for time in self.times)) * self.Q
        shares, down = self.limit(in_time).row(self.start), [i for i in self.states if i not in self.up]
        A = sum(shares[i] for i in self.up)
        frequency = sum(shares[i] * in_time[i, j] for i in self.up for j in down)
        visits = [
            1 / sp.Rational(self.times[i]) if self.Q[i, i] and self.kind == "semi-markov" else -self.Q[i, i]
            for i in self.states
        ]
        times = self.until(down)[1]
        found = {
            "time_shares": dict(enumerate(shares)),
            **{"availability": A, "unavailability": 1 - A, "failure_frequency": frequency},
            **{"mttf": times[self.start], "hitting_times": {i: times[i] for i in self.up}},
            "reward_rate": sum(
                shares[i] * (self.rewards[f"z_{i}"] + self.rewards[f"w_{i}"] * visits[i]) for i in self.states
            ),
        }
        if len(self.Q.nullspace()) == 1:
            found["stationary"] = dict(enumerate(self.limit(self.Q).row(0)))
            found |= (
                {"mean_up_time": A / frequency, "mean_down_time": (1 - A) / frequency} if frequency else {}
            )
        return found
