"""A chain's numbers as tables for people."""

from __future__ import annotations

from sympy import Symbol

from ...models.records import Record
from ...reports.document import figure
from ...reports.terminal import TitledTable
from ..ring import state_text
from .chain import SEMI_MARKOV, MarkovChain
from .printing import ChainPrinter
from .results import LONG_RUN
from .steps import title_of, why_absent

_MOST_ROWS, _MOST_COLUMNS, _DIGITS = 40, 6, 10


def measure_tables(chain: MarkovChain, record: Record, title: str) -> list[TitledTable]:
    # That an ordinary chain has no rewards and nothing that absorbs it goes without saying.
    absent = {
        name: reason
        for name, reason in record["absent"].items()
        if record[name] in (None, []) and name not in ("reward_rate", "absorption", "absorption_time")
    }
    rows = [
        [title_of(name), figure(record[name], _DIGITS)]
        for name in (*LONG_RUN, "reward_rate", "mttf", "absorption_time")
        if record[name] is not None
    ]
    ends = list((record["absorption"] or {}).items())[:_MOST_ROWS]
    rows += [[f"chance of ending in {name}", figure(chance, _DIGITS)] for name, chance in ends]
    notes = "".join(f"Note: {note}. " for note in chain.notes)
    tables = [
        (title, (notes + why_absent(absent)).strip(), ["measure", "value"], rows),
        _by_state(chain, record),
    ]
    tables += [_in_time(chain, record["transient"])] if record["transient"] else []
    return tables + ([_slopes(chain, record["sensitivities"])] if record.get("sensitivities") else [])


def _by_state(chain: MarkovChain, record: Record) -> TitledTable:
    columns = {"share of time": record["time_shares"], "mean time to failure": record["hitting_times"]}
    columns = ({"share of steps": record["stationary"]} if chain.kind == SEMI_MARKOV else {}) | columns
    columns = {name: column for name, column in columns.items() if column is not None}
    rows = [
        [state_text(str(key)), *(figure(column.get(key), _DIGITS) for column in columns.values())]
        for key in chain.keys[:_MOST_ROWS]
    ]
    remark = f"The first {_MOST_ROWS} of {len(chain.states):,} states." * (len(rows) < len(chain.states))
    return "", remark, ["state", *columns], rows


def _in_time(chain: MarkovChain, entries: list[Record]) -> TitledTable:
    if chain.up:
        header = ["availability", "unavailability", "reliability", "unreliability"]
        rows = [[entry[name] for name in header] for entry in entries]
    else:
        header = [f"state {state}" for state in chain.states[:_MOST_COLUMNS]]
        rows = [list(entry["probabilities"].values())[:_MOST_COLUMNS] for entry in entries]
    cells = [
        [figure(one, _DIGITS) for one in (entry["t"], *row)] for entry, row in zip(entries, rows, strict=True)
    ]
    return "", "", [chain.time.name, *header], cells


def _slopes(chain: MarkovChain, slopes: dict[str, Record]) -> TitledTable:
    printer = ChainPrinter(chain, latex=False)
    names = list(next(iter(slopes.values())))
    rows = [[printer(Symbol(key)), *(figure(one[name]) for name in names)] for key, one in slopes.items()]
    return "", "", ["derivative in", *(f"of {title_of(name)}" for name in names)], rows
