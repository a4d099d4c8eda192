"""How often the bootstrap interval of a fitted model holds the true best age, on simulated logs."""

import sys
from pathlib import Path

import symbolic

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from records import COSTS, EDGES, SCALE, SHAPE, TRUE, columns, simulated_log

RUNS = 200


def main():
    """With a family's name, only that family is fitted."""
    model = symbolic.Model.from_edges(EDGES, "up", "service")
    true = model.derive().optimize(symbolic.Weibull(SHAPE, SCALE), TRUE | COSTS)
    held = {"x": 0, "gain": 0}
    for seed in range(RUNS):
        found = symbolic.fit(
            columns(simulated_log(seed)), operating="up", preventive="service", family=sys.argv[1:]
        )
        interval = found.model(COSTS, seed=seed).optimize().interval
        for name in held:
            held[name] += interval[name][0] <= getattr(true, name) <= interval[name][1]
    print(", ".join(f"{name}: held in {count} of {RUNS} runs" for name, count in held.items()))
    return 0 if 0.9 <= held["x"] / RUNS <= 0.98 else 1


if __name__ == "__main__":
    sys.exit(main())
