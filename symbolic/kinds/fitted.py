"""The model that a fit gives: a graph from a log, and age replacement from lifetimes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ..errors import InputError
from ..fitting.estimates import Log, Values
from ..models.kind import Kind
from ..models.modelfile import FORMAT
from ..reports.document import printable
from ..reports.toml import toml_key, toml_string
from .graph.graph import StateGraph, build_graph
from .graph.kind import GraphKind
from .policies.kind import AgeReplacement

# The preventive state of a log that has none.
_UNSEEN = "planned replacement"


def graph_of(log: Log, values: Values) -> tuple[StateGraph, list[str]]:
    """Also the states that were never left. They are taken to lead to operation."""
    edges = [key[1:] for key in values if key[0] == "p"]
    preventive = log.preventive or _UNSEEN
    entered = dict.fromkeys([*(state for edge in edges for state in edge), preventive])
    unleft = [state for state in entered if not any(edge[0] == state for edge in edges)]
    edges += [(state, log.operating) for state in unleft]
    kept = [(state, log.operating) for state in log.keeps_age]
    return build_graph(edges, log.operating, preventive, keeps_age=kept), unleft


def kind_of(graph: StateGraph | None, lump: Sequence[Any]) -> Kind:
    if graph is None:
        if lump:
            raise InputError("lump needs the states of a log")
        return AgeReplacement()
    kept = [(state, graph.operating) for state in graph.keeps_age]
    return GraphKind(build_graph(graph.edges, graph.operating, graph.preventive, lump, kept, graph.states))


def named(graph: StateGraph | None, values: Values) -> dict[str, float]:
    return {graph.name(*key): value for key, value in values.items()} if graph else {}


def free_names(graph: StateGraph | None, values: Values) -> list[str]:
    """Without the largest probability of each row, which is the remainder."""
    rows = {key[1]: key for key in sorted(values, key=values.__getitem__) if key[0] == "p"}
    return [graph.name(*key) for key in values if key not in rows.values()] if graph else []


def rounded(value: float, digits: int) -> Fraction:
    return Fraction(f"{value:.{digits}g}")


def _number(value: Any) -> str:
    if isinstance(value, str):
        return toml_string(value)
    return repr(float(value)).removesuffix(".0").replace("e+", "e")


def model_lines(
    graph: StateGraph | None,
    family: str,
    parameters: Mapping[str, Any],
    values: Mapping[str, Any],
    resamples: Mapping[str, Sequence[Any]],
    remarks: Sequence[str],
) -> Iterator[str]:
    yield from (f"# {' '.join(printable(remark).split())}" for remark in remarks)
    yield from (f"format = {FORMAT}", "", "[model]")
    if graph:
        yield from GraphKind(graph).toml()
        yield "# lump = [...]  # states that cost something at each visit; then give their w below"
    else:
        yield f'kind = "{AgeReplacement.name}"  # or "block-replacement"'
    yield from ("", "[examples.fitted]")
    criterion, needs = ("profit", "no z") if graph else ("cost", "T_p and T_f")
    yield f'criterion = "{criterion}"  # "availability" needs {needs}'
    shown = ", ".join(f"{name} = {_number(value)}" for name, value in parameters.items())
    yield f"lifetime = {{ family = {toml_string(family)}, {shown} }}"
    if resamples:
        yield from ("", "# The fit, then its bootstrap resamples. They give the optimum its interval.")
        yield "[examples.fitted.resamples]"
        yield from (
            f"{toml_key(name)} = [{', '.join(map(_number, some))}]" for name, some in resamples.items()
        )
    yield from ("", "[examples.fitted.values]")
    if not graph:
        yield from (
            "# Fill in the cost of a planned replacement, and the whole cost of a failure.",
            "# c_p = ",
            "# c_f = ",
        )
        return
    yield "# The largest probability of each row is the remainder."
    yield from (f"{toml_key(name)} = {_number(value)}" for name, value in values.items())
    yield "# Fill in the rest. z is what a state earns per unit time, so a cost is negative."
    missing = [graph.name("ET", state) for state in graph.others] + [
        graph.name("z", state) for state in graph.states
    ]
    yield from (f"# {toml_key(name)} = " for name in missing if name not in values)
