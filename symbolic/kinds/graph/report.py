"""The parts of a report that only a graph has."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

from ...latex.printer import Printer
from ...latex.steps import Stage, Step
from ...models.records import Example
from ...numerics.signs import CASES
from ...reports.document import Block, Heading, Instruction, Math, Paragraph, Picture, Table
from ...reports.stages import stage_blocks
from ..ring import MOST_STATES
from .derivation import DiscountedDerivation
from .graph import StateGraph
from .layout import layout
from .steps import graph_stages


def model_blocks(graph: StateGraph, meanings: Mapping[str, str]) -> Iterator[Block]:
    yield Heading(1, "The model")
    if len(graph.states) > MOST_STATES:
        yield Paragraph(
            f"{len(graph.states)} states; {graph.operating} operates and {graph.preventive} is preventive."
        )
        return
    drawing = layout(graph, meanings)
    yield Picture("graph", drawing, f"The state graph. {drawing.legend}")
    yield states_table(graph, meanings)


def states_table(graph: StateGraph, meanings: Mapping[str, str]) -> Table:
    def role(state: str) -> str:
        roles = {
            "operating": state == graph.operating,
            "preventive": state == graph.preventive,
            "per-visit reward": state in graph.lump,
            "its return keeps the age": state in graph.keeps_age,
        }
        subscript = f"subscript {graph.subscripts[state]}" if graph.subscripts[state] != state else ""
        return "; ".join(filter(None, [*(name for name, has in roles.items() if has), subscript]))

    rows = [
        [
            f"{state}: {meanings[state]}" if state in meanings else state,
            role(state),
            ", ".join(graph.successors[state]),
        ]
        for state in graph.states
    ]
    return Table(["State", "Role", "Leads to"], rows, [1, 1, 1])


def sign_blocks() -> Iterator[Block]:
    yield Heading(1, "The sign of the derivative")
    yield Paragraph(
        *(
            "Let the failure rate be monotone. Then h turns at most once, at the age where ",
            Math(r"\alpha ET(x) + \gamma = 0"),
        ),
        *(
            ", and has there the value ",
            Math(r"\beta - \alpha F(x)"),
            ". That age exists if ",
            Math(r"\gamma (\alpha \mu + \gamma) < 0"),
        ),
        ". The signs of h at 0, at the turn and at infinity give the shape of the profit; "
        "a cost has the mirror image.",
    )
    yield Table(
        ["Shape", "The three values of h are", "Best policy"],
        [[name, *words] for name, words in CASES.items()],
        [3, 4, 3],
    )
    yield Paragraph(
        "A rate with one hump or one dip lets h turn once more. "
        "The examples are decided for their own lifetimes."
    )


def comments(graph: StateGraph) -> Iterator[str]:
    label = graph.subscripts.__getitem__
    if graph.fixed:
        for i, j in graph.edges:
            yield f"graph {label(i)} -> {label(j)}" + (
                f" = {graph.fixed[i, j]}" if (i, j) in graph.fixed else ""
            )
    else:
        yield from (f"graph {label(i)} -> {', '.join(map(label, graph.successors[i]))}" for i in graph.states)
    yield from (f"operating {label(graph.operating)}", f"preventive {label(graph.preventive)}")
    yield from (f"lump {label(state)}" for state in graph.lump)
    yield from (f"keeps_age {label(state)} -> {label(graph.operating)}" for state in graph.keeps_age)


def derivation_blocks(graph: StateGraph, examples: Collection[Example]) -> Iterator[Block]:
    printer = Printer(graph)
    criterion = "cost" if {example.criterion for example in examples} == {"cost"} else "profit"

    def only(keys: tuple[str, ...], stages: list[Stage]) -> list[Step]:
        return [step for stage in stages for step in stage.steps if step.key in keys]

    yield from (Instruction(f"criterion {criterion}"), *stage_blocks(graph_stages(graph, criterion), printer))
    steps = only(("alpha", "beta", "gamma"), graph_stages(graph, "availability"))
    remark = "The operating state earns 1 per unit time, and nothing else earns anything."
    yield Instruction("criterion availability")
    yield from stage_blocks([Stage("For availability", remark, steps[1::2])], printer)
    if any(isinstance(example.lifetime, Mapping) for example in examples):
        steps = only(("cycle", "L", "M", "dg"), graph_stages(graph, criterion, True))
        remark = "Each exit from operation has a conditional lifetime of its own."
        yield from (Instruction(f"criterion {criterion}"), Instruction("separate_exits"))
        yield from stage_blocks([Stage("With separate lifetimes", remark, steps)], printer)
        yield Instruction("separate_exits off")
    if laws := [example.sojourns for example in examples if example.is_discounted]:
        yield from DiscountedDerivation(graph, criterion, False, laws[0])._unaudited_blocks(
            "under a discount"
        )
