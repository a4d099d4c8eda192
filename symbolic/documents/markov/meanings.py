"""What a document's names mean in a chain, as definitions in plain matrix algebra."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from ...latex.syntax import Name
from ..statements.names import Key
from .printed import CONTINUOUS, DISCRETE, Cells, PrintedChain, matrix_text, total

# How a formula uses a name: alone, at a time, or as a Laplace transform.
PLAIN, IN_TIME, TRANSFORM = "plain", "in time", "transform"
_TIMES, _CHANCES = (
    ("eta", "m", "mu", "k", "T", "E", "tau", "t", "M", "nu", "v", "MTTF"),
    ("h", "f", "u", "a", "b", "alpha"),
)
_STEADY = ("", "infty", "inf", "ss", "s", "S", "sys", "st")
_FIRST_FAILURE = ("MTTF", "MTTFF", "MTFF", "MTSF", "MTTSF", "MTTA", "MTTDL")
_AT = r"[XYZ]\s*(?:_\{?([\w+]+)\}?|\(([\w.+ ]+)\))\s*=\s*(\w+)"
_EVENT = re.compile(rf"\s*{_AT}\s*(?:\\mid|\|)\s*{_AT}\s*")
_T, _S = "t_{age}", "s_{age}"


class Reading(NamedTuple):
    """What a text may leave unsaid. States are given by their rows."""

    labels: tuple[str, ...]
    up: frozenset[int]
    start: int
    # The initial probabilities, in place of a start. Empty where they are not known.
    spread: tuple[str, ...] | None
    # The down states absorb.
    absorbs: bool
    # What a mean time or a chance with one subscript leads to.
    targets: frozenset[int]
    # What a bare P_i or p_i may be: "stationary", "chance" (of reaching the targets), or neither.
    probability: str


@dataclass
class Meanings:
    """`lines` are the definitions so far, and `needs` the fields of the reading on which they depend."""

    chain: PrintedChain
    reading: Reading
    lines: dict[Key, str] = field(default_factory=dict)
    needs: set[str] = field(default_factory=set)
    # What the prose must speak of for a name to be surely meant so; "" where its letter is enough.
    topics: dict[Key, str] = field(default_factory=dict)

    def add(self, name: Name, use: str) -> bool:
        """Whether the chain gives it a meaning."""
        found = {PLAIN: self._plain, IN_TIME: self._in_time, TRANSFORM: self._transform}[use](name)
        if found:
            key, variable = (
                Key(name, use != PLAIN),
                {PLAIN: "", IN_TIME: f"({_T})", TRANSFORM: f"({_S})"}[use],
            )
            self.lines[key], self.topics[key] = f"{key.text}{variable} = {found[0]}", found[1]
        return bool(found)

    def add_siblings(self) -> None:
        """The other states' stationary probabilities, for a correction to choose from."""
        topics = dict(self.topics)
        for key in (key for key in topics if not key.is_function and key.name.base in ("pi", "P", "p")):
            for label in self.reading.labels if key.name.sub in self.reading.labels else ():
                self.add(key.name._replace(sub=label), PLAIN)
        self.topics = topics

    def _asked(self, need: str) -> frozenset[int]:
        self.needs.add(need)
        value = getattr(self.reading, need)
        return frozenset([value] * (self.reading.spread is None)) if need == "start" else value

    def _state(self, sub: str) -> int | None:
        return self.reading.labels.index(sub) if sub in self.reading.labels else None

    def _pair(self, sub: str) -> tuple[int, int] | None:
        parts = re.split("[,_]", sub) if re.search("[,_]", sub) else list(sub)
        states = [self._state(part) for part in parts]
        return (
            (states[0], states[1])
            if len(states) == 2 and states[0] is not None and states[1] is not None
            else None
        )

    @property
    def _all(self) -> frozenset[int]:
        return frozenset(range(self.chain.size))

    def _named(self, mark: str, body: str) -> str:
        key = next((key for key, line in self.lines.items() if line.endswith(f"}} = {body}")), None)
        key = key or Key(Name(mark, f"chain{len(self.lines)}"))
        self.lines[key] = f"{key.text} = {body}"
        return key.text

    def _between(
        self, rows: Collection[int], matrix: str, columns: Collection[int], inside: Collection[int]
    ) -> str:
        """The sum of these entries of a matrix whose lines are the states `inside`."""
        left, right = ([str(int(k in chosen)) for k in sorted(inside)] for chosen in (rows, columns))
        if not rows and self.reading.spread:
            left = [[*self.reading.spread, "0"][k] for k in sorted(inside)]
        return rf"{matrix_text([left])} \cdot {matrix} \cdot {matrix_text([[one] for one in right])}"

    def _block(self, inside: Collection[int]) -> Cells:
        generator = self.chain.generator()
        return [[generator[i][j] for j in sorted(inside)] for i in sorted(inside)]

    def _stationary(self, states: Collection[int]) -> str | None:
        chain = self.chain
        if chain.has_hidden_state:
            return None
        if chain.balance:
            return self._normalised(
                [list(row) for row in zip(*chain.balance, strict=True)], states, self._all
            )
        parts = [
            self._normalised([row[:-1] for row in self._block(one)], states, one) for one in chain.classes
        ]
        # Each closed class may have any share.
        shares = [f"p_{{class{k}}}" for k in range(1, len(parts))]
        weights = [*shares, f"({' - '.join(['1', *shares])})"]
        return (
            " + ".join(rf"{weight} \cdot {part}" for weight, part in zip(weights, parts, strict=True))
            if shares
            else parts[0]
        )

    def _normalised(self, balance: Cells, states: Collection[int], inside: frozenset[int]) -> str:
        """The vector that gives 0 with each column of `balance` and sums to 1, summed over these states."""
        if len(inside) == 1:
            return str(int(min(inside) in states))
        inverse = self._named("M", matrix_text([[*row, "1"] for row in balance]) + "^{-1}")
        return self._between([max(inside)], inverse, states, inside)

    def _passage(self, start: int, targets: frozenset[int], is_time: bool) -> str | None:
        chain = self.chain
        inside = (chain.sure_to_reach(targets) if is_time else chain.reaching(targets)) - targets
        if start not in inside:
            return ("0" if is_time else "1") if start in targets else None if is_time else "0"
        gains = [["1" if is_time else total([chain.moves[i][j] for j in targets])] for i in sorted(inside)]
        inverse = self._named("N", f"-{matrix_text(self._block(inside))}^{{-1}}")
        first = matrix_text([[str(int(k == start)) for k in sorted(inside)]])
        return rf"{first} \cdot {inverse} \cdot {matrix_text(gains)}"

    def _plain(self, name: Name) -> tuple[str, str] | None:
        chain, base, state = self.chain, name.base, self._state(name.sub)
        found: str | None = None
        topic = ""
        if (
            state is not None
            and not name.accent
            and (
                base == "pi"
                or (
                    base in "Pp"
                    and self.reading.probability == "stationary"
                    and (name.star or not chain.is_embedded)
                )
            )
        ):
            found, topic = self._stationary([state]), "" if base == "pi" else "stationary"
        elif base in ("A", "U") and name.sub in _STEADY and not (name.star or chain.is_embedded):
            up, topic = self._asked("up"), "availability"
            found = self._stationary(self._all - up if (base == "U") != (name.accent == "bar") else up)
        elif base in ("MUT", "MDT") and name.sub in _STEADY and chain.moves and not chain.is_embedded:
            found = self._spell(base == "MUT")
        elif chain.moves and not (name.accent or name.star):
            return self._of_moves(name)
        return (found, topic) if found else None

    def _spell(self, is_up: bool) -> str | None:
        up, moves = self._asked("up"), self.chain.moves
        flows = (
            f"({total([moves[i][j] for j in self._all - up])}) ({self._stationary([i])})" for i in sorted(up)
        )
        share = self._stationary(up if is_up else self._all - up)
        return None if self.chain.absorbing else rf"\frac{{{share}}}{{{' + '.join(flows)}}}"

    def add_step_chance(self, name: Name, event: str) -> bool:
        """For P(X_2 = j | X_0 = i), or the same in continuous time."""
        found = _EVENT.fullmatch(event)
        last, first = (self._state(found[k]) for k in (3, 6)) if found else (None, None)
        function = self.chain.moves and self._function_of(self.chain.generator())
        if not (found and function) or first is None or last is None:
            return False
        elapsed = f"(({found[1] or found[2]}) - ({found[4] or found[5]}))"
        body = self._between([first], function.replace(_T, elapsed), [last], self._all)
        self.lines[Key(name)], self.topics[Key(name)] = f"{Key(name).text} = {body}", ""
        return True

    def _of_moves(self, name: Name) -> tuple[str, str] | None:
        chain, base, state, pair = self.chain, name.base, self._state(name.sub), self._pair(name.sub)
        found, topic = None, "time" if base in _TIMES else "chance"
        if base in _FIRST_FAILURE and name.sub in _STEADY and not chain.is_embedded:
            down = chain.absorbing if base == "MTTA" else self._all - self._asked("up")
            found, topic = next((self._passage(k, down, True) for k in self._asked("start")), None), ""
        elif pair and base in ("q", "Q") and chain.sort == CONTINUOUS:
            found, topic = chain.generator()[pair[0]][pair[1]], "entry"
        elif pair and base in ("p", "P") and chain.sort == DISCRETE:
            found, topic = chain.moves[pair[0]][pair[1]], "entry"
        elif pair and base in (*_TIMES, *_CHANCES):
            found = self._passage(pair[0], frozenset(pair[1:]), base in _TIMES)
        elif (
            state is not None
            and base == "mu"
            and not chain.absorbing
            and (share := self._stationary([state]))
        ):
            pace = f"({chain.leaving(state)})" if chain.sort == CONTINUOUS else ""
            found, topic = rf"\frac{{1}}{{{pace} ({share})}}", "entry"
        elif state is not None and base in (
            *_TIMES,
            *_CHANCES,
            *"pP" * (self.reading.probability == "chance"),
        ):
            found = self._passage(state, self._asked("targets"), base in _TIMES)
        return (found, topic) if found else None

    def _route(self, name: Name) -> tuple[frozenset[int], frozenset[int], frozenset[int], str] | None:
        """The first state, the last ones, the states on the way, and the topic."""
        base, state, pair = name.base, self._state(name.sub), self._pair(name.sub)
        if base in ("P", "p") and pair and state is None:
            return frozenset(pair[:1]), frozenset(pair[1:]), self._all, ""
        if self.chain.is_embedded:
            return None
        if base in ("P", "p", "pi") and state is not None:
            self.needs.add("absorbs")
            return self._asked("start"), frozenset([state]), self._all, ""
        if base in ("A", "U", "R") and name.sub in _STEADY:
            up = self._asked("up")
            last = self._all - up if base == "U" else up
            return (
                self._asked("start"),
                last,
                up if base == "R" else self._all,
                "reliability" if base == "R" else "availability",
            )
        return None

    def _course(self, inside: frozenset[int]) -> Cells:
        """The generator on these states."""
        if inside == self._all and self.reading.absorbs and "absorbs" in self.needs:
            return self.chain.generator(self._all - self._asked("up"))
        return self._block(inside)

    def _function_of(self, generator: Cells) -> str | None:
        if self.chain.sort == CONTINUOUS:
            return rf"\exp({matrix_text(generator)} {_T})"
        steps = [
            [f"1 + ({cell})" if i == j else cell for j, cell in enumerate(row)]
            for i, row in enumerate(generator)
        ]
        return f"{matrix_text(steps)}^{{{_T}}}" if self.chain.sort == DISCRETE else None

    def _in_time(self, name: Name) -> tuple[str, str] | None:
        chain = self.chain
        if not chain.moves or name.star or name.accent:
            return None
        if name == Name("P") and not chain.is_transposed:
            whole = self._function_of(chain.generator())
            return (whole, "entry") if whole else None
        route = self._route(name)
        function = route and self._function_of(self._course(route[2]))
        return (
            (self._between(route[0], function, route[1], route[2]), route[3]) if route and function else None
        )

    def _transform(self, name: Name) -> tuple[str, str] | None:
        route = self._route(name._replace(accent="", star=False)) if self.chain.sort == CONTINUOUS else None
        if route is None:
            return None
        generator = self._course(route[2])
        shifted = [
            [f"{_S * (i == j)} - ({cell})" for j, cell in enumerate(row)] for i, row in enumerate(generator)
        ]
        return self._between(route[0], f"{matrix_text(shifted)}^{{-1}}", route[1], route[2]), route[3]
