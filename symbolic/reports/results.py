"""Optima, missions and simulations of a file's examples, as plain data in the form of the JSON output."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from ..errors import InputError, located, unknown
from ..models.records import Example, ModelFile, Record
from ..numerics.optimum import Optimum
from ..numerics.signs import shape_name
from ..numerics.simulation import Estimate, Progress
from .advice import advice, with_interval


def chosen_examples(file: ModelFile, names: Sequence[str] = ()) -> list[Example]:
    """The named examples; without names, all that have a lifetime and are not just a record of the print."""
    for name in names:
        if name not in file.examples:
            raise unknown("example", name, file.examples)
    usable = [example for example in file.examples.values() if not example.as_printed]
    if not names and not (usable := usable or file.kind.default_examples()):
        wanted = "a lifetime and " * file.kind.has_ages
        raise InputError(f"has no example to compute with; add a table [examples.NAME] with {wanted}values")
    return [file.examples[name] for name in names] or [e for e in usable if e.lifetime is not None] or usable


def _optimum(best: Optimum, cost: bool) -> Record:
    return {
        "kind": best.kind,
        "x": best.x if math.isfinite(best.x) else None,
        "g": best.g,
        "g_never": best.g_never,
        "gain": best.gain,
        "shape": shape_name(best.signs, cost),
    }


def optimum_record(
    file: ModelFile, example: Example, digits: int | None = None, derivatives: bool = False
) -> Record:
    """The optimal age, or the plan that the example asks for."""
    with located(f"examples.{example.name}"):
        record: Record = {"example": example.name, "criterion": example.criterion}
        if example.criterion in file.kind.plans:
            return record | file.kind.plan(example)._record()
        problem = file.kind.problem(example)
        best = problem.optimize()
        record |= _optimum(best, problem.sign < 0) | advice(problem, best) | {"warnings": problem.slips()}
        record = with_interval(record, file.kind, example)
        if rough := problem.approximation():
            record["approximate"] = _optimum(rough.optimize(), rough.sign < 0)
        record |= problem.slopes()
        if digits is not None:
            certificate = problem.certify(digits)
            ends = {
                name: ends and [str(end) for end in ends]
                for name, ends in (("x", certificate.x), ("g", certificate.g))
            }
            record["certificate"] = {"digits": digits, **ends}
        if derivatives:
            record["sensitivities"] = {name: asdict(slope) for name, slope in problem.sensitivities().items()}
        return record


def simulation_record(
    file: ModelFile,
    example: Example,
    age: float | None,
    cycles: int,
    seed: int,
    progress: Progress | None = None,
) -> Record:
    """The process simulated at `age`, or at the optimum, beside the derived value."""
    with located(f"examples.{example.name}"):
        record: Record = {"example": example.name, "criterion": example.criterion}
        if example.criterion in file.kind.plans:
            setting, derived, estimate = file.kind.plan_trial(example, cycles, seed, progress)
            record |= setting
        else:
            problem = file.kind.problem(example)
            best = problem.optimize()
            record["x"] = best.x if age is None else age
            derived = best.g if age is None else best.g_never
            if age is not None and math.isfinite(age):
                derived = float(problem.curves().g(age))
            estimate = problem.simulate(record["x"], cycles, seed, progress)
    return record | _compared(derived, estimate, seed)


def trial_records(
    file: ModelFile, example: Example, cycles: int, seed: int, progress: Progress | None = None
) -> Iterator[Record]:
    """For a model without ages: each measure simulated, or else the `reason` why it is not."""
    with located(f"examples.{example.name}"):
        for measure, found in file.kind.measures(example)._trials(cycles, seed, progress):
            record = {"example": example.name, "criterion": measure}
            yield record | (
                {"reason": found} if isinstance(found, str) else _compared(found[0], found[1], seed)
            )


def _compared(derived: float, estimate: Estimate, seed: int) -> Record:
    gap = abs(estimate.value - derived)
    errors = (
        0.0
        if gap <= 1e-12 * abs(derived)
        else gap / estimate.standard_error
        if estimate.standard_error
        else math.inf
    )
    interval = {"standard_error": estimate.standard_error, "low": estimate.low, "high": estimate.high}
    return {
        "derived": derived,
        "simulated": estimate.value,
        **interval,
        "standard_errors_apart": errors,
        "cycles": estimate.cycles,
        "seed": seed,
    }
