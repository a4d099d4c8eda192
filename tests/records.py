"""Logs of a known model, simulated without the package."""

import numpy as np

SHAPE, SCALE, AGE = 2.5, 1000, 900
TRUE = {"p_up_repair": 0.7, "p_repair_up": 0.8, "ET_repair": 20, "ET_overhaul": 90, "ET_service": 5}
COSTS = {"z_up": 10, "z_repair": -30, "z_overhaul": -40, "z_service": -20}
EDGES = "up -> repair, overhaul; repair -> up, overhaul; overhaul -> up; service -> up"


def simulated_log(seed, units=12, horizon=12_000, moves=10_000, keeps_age=False):
    """Rows of unit, time and state, up to the horizon or to so many moves."""
    rng, rows = np.random.default_rng(seed), []
    for unit in range(units):
        time, state, age = 0.0, "up", 0.0
        for _ in range(moves):
            if time > horizon:
                break
            rows.append((f"P{unit}", time, state))
            if state == "up":
                life = SCALE * ((age / SCALE) ** SHAPE + rng.exponential()) ** (1 / SHAPE)
                time, age = time + min(life, AGE) - age, life
                state = "service" if life > AGE else "repair" if rng.random() < 0.7 else "overhaul"
            else:
                time += rng.exponential(TRUE[f"ET_{state}"])
                following = "overhaul" if state == "repair" and rng.random() > 0.8 else "up"
                state, age = following, age if keeps_age and (state, following) == ("repair", "up") else 0.0
    return rows


def columns(rows):
    return dict(zip(("unit", "time", "state"), map(list, zip(*rows, strict=True)), strict=True))
