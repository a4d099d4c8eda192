"""The parts of a report that only a graph has."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

from ...latex.printer import Printer
from ...latex.steps import Stage, Step
from ...models.records import Example
from ...numerics.signs import CASES
from ...reports.document import Block, Heading, Instruction, Math, Paragraph, Picture, Table
from ...reports.stages import prose, stage_blocks
from ..ring import MOST_STATES, state_text
from ..symbols import AGEING, DISCOUNTING, FORM, OF_RESETS
from .derivation import DiscountedDerivation
from .graph import StateGraph
from .layout import layout
from .steps import graph_stages


def model_blocks(graph: StateGraph, meanings: Mapping[str, str], printer: Printer) -> Iterator[Block]:
    yield Heading(1, "The model")
    if len(graph.states) > MOST_STATES:
        yield Paragraph(
            f"{len(graph.states)} states; {graph.operating} operates and {graph.preventive} is preventive."
        )
        return
    drawing = layout(graph, meanings, printer)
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
            state_text(state) + f": {meanings.get(state)}" * (state in meanings),
            role(state),
            ", ".join(map(state_text, graph.successors[state])),
        ]
        for state in graph.states
    ]
    return Table(["State", "Role", "Leads to"], rows, [1, 1, 1], "The states.")


def symbols(graph: StateGraph) -> dict[str, str]:
    own = {
        "p_{ij}": "the probability that state j follows state i",
        "P": "the matrix of these probabilities",
        "ET_i": "the mean time of a stay in state i",
        "z_i": "what state i earns per unit time; a cost is negative",
        "w_i": "what each visit to state i earns" * bool(graph.lump),
        r"\pi_i": "the stationary probability of state i in the embedded chain",
        "P_i": "the long-run share of the time in state i",
        "G_i, H_i, V_i": "mean numbers of visits to state i, times A",
        "L, M": "the reward and the length of a cycle, times A",
    }
    own |= {"p": "the probability that a failure resets the age", **OF_RESETS} if graph.keeps_age else {}
    of_exits = dict.fromkeys(("F_{ij}", "R_{ij}"), "")
    return AGEING | own | FORM | DISCOUNTING | of_exits


def sign_blocks(printer: Printer) -> Iterator[Block]:
    def math(latex: str) -> Math:
        return Math(printer.restyled(latex))

    yield Heading(1, "The sign of the derivative")
    yield Paragraph(
        *prose("Let the failure rate be monotone. Then h turns at most once, at the age where ", printer),
        *(math(r"\alpha ET(x) + \gamma = 0"), ", and has there the value ", math(r"\beta - \alpha F(x)")),
        *(". That age exists if ", math(r"\gamma (\alpha \mu + \gamma) < 0")),
        *prose(". The signs of h at 0, at the turn and at infinity give the shape of the profit; ", printer),
        "a cost has the mirror image.",
    )
    yield Table(
        ["Shape", prose("The three values of h are", printer), "Best policy"],
        [[name, signs, prose(best, printer)] for name, (signs, best) in CASES.items()],
        [3, 4, 3],
        "The shapes of the profit for a monotone failure rate.",
    )
    yield Paragraph(
        *prose("A rate with one hump or one dip lets h turn once more. ", printer),
        "The examples are decided for their own lifetimes.",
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


def derivation_blocks(graph: StateGraph, examples: Collection[Example], printer: Printer) -> Iterator[Block]:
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
        discounted = DiscountedDerivation(graph, criterion, False, laws[0])
        discounted._notation = printer.notation or discounted._notation
        yield from discounted._unaudited_blocks("under a discount")
