"""A chain's derivation in the order of a book."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from ...errors import TooLarge
from ...latex.steps import Stage, Step, named_function
from . import equations
from .chain import CTMC, DTMC, SEMI_MARKOV, MarkovChain
from .inversion import ClosedForm
from .printing import ChainPrinter, measure_letters
from .quotients import Quotient
from .results import IN_TIME, LONG_RUN, TRANSFORMS, ExactResults, gathered

# A longer sum inside a fraction gets a name, and a longer formula is left to be asked for.
_LONGEST_SUM, _LONGEST_FORMULA = 6, 200
TITLES = {
    **{"stationary": "stationary vector", "time_shares": "time shares", "mttf": "mean time to failure"},
    **{"hitting_times": "times to failure by state", "absorption": "absorption probabilities"},
    **{"absorption_time": "mean time to absorption", "probabilities_t": "probabilities in time"},
    **{"availability_transform": "transform of the availability", "availability_t": "availability in time"},
    **{"reliability_transform": "transform of the reliability", "reliability_t": "reliability in time"},
}


def title_of(name: str) -> str:
    return TITLES.get(name, name.replace("_", " "))


def why_absent(absent: dict[str, str]) -> str:
    """One sentence for each reason."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in absent.items():
        by_reason.setdefault(reason, []).append(title_of(name))
    return " ".join(f"Not given: {', '.join(names)}, as {reason}." for reason, names in by_reason.items())


def _joined(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def roles_in_words(chain: MarkovChain) -> str:
    def listed(states: Sequence[str]) -> str:
        names = _joined(states if len(states) <= 12 else [*states[:10], f"{len(states) - 10:,} more"])
        return f"State {names} is" if len(states) == 1 else f"States {names} are"

    down = (
        [state for state, is_up in zip(chain.states, chain.is_up, strict=True) if not is_up]
        if chain.up
        else []
    )
    said = [f"{listed(states)} {word}." for states, word in ((chain.up, "up"), (down, "down")) if states]
    notes = (f"{note[0].upper()}{note[1:]}." for note in chain.notes)
    return " ".join([*said, f"The chain starts in state {chain.start}.", *notes])


def symbols(chain: MarkovChain) -> dict[str, str]:
    name, letter = ChainPrinter(chain).name, measure_letters(chain)
    time, variable = chain.time.name, chain.transform_variable.name
    found = {
        time: "the number of steps" if chain.kind == DTMC else "the time",
        variable: "the variable of a transform",
    }
    found |= (
        {
            "Q": "the generator: the rates of moving from each state to each other",
            "q_{ij}": "the rate from state i to j",
        }
        if chain.kind == CTMC
        else {
            "P": "the matrix of the transition probabilities",
            "p_{ij}": "the probability of a move from state i to j",
        }
    )
    found |= {
        "ET_i": "the mean time in state i",
        "P_i": "the probability of state i",
        r"\pi_i": "the stationary probability of state i",
        "z_i": "what state i earns per unit time",
        "w_i": "what a visit to state i earns",
    }
    for key in (
        "availability",
        "unavailability",
        "reliability",
        "failure_frequency",
        "reward_rate",
        *LONG_RUN[-2:],
        "mttf",
        "absorption_time",
    ):
        found[name(letter[key])] = f"the {title_of(key)}"
    found[name(letter["hitting_times"], "i")] = "the mean time to failure from state i"
    found[name(letter["absorption"], "i")] = "the chance of ending in state i, or in its closed class"
    abbreviations = (chain.free_letter("D", "N", "K"), chain.free_letter("r"))
    return found | dict.fromkeys(
        [*(f"{one}_i" for one in abbreviations), *map(ChainPrinter(chain), chain.letters)], ""
    )


_LEADS = {
    "time_shares": "Weighting them by the time spent gives the shares of the time:",
    "failure_frequency": "The flow from the up states to the down states is the frequency of failures,",
    "mean_up_time": "and dividing each share by it gives the mean length of a spell:",
    "hitting_times": "From each up state, the mean time is",
    "absorption_time": "The mean time until then is",
    "availability_t": "Inverting the transform gives",
    "reliability_transform": "With the down states made absorbing, the same steps give",
    "reliability_t": "and in time",
}


class Steps:
    def __init__(self, results: ExactResults):
        self.results, self.chain = results, results.chain
        self.printer, self.letters = ChainPrinter(self.chain), measure_letters(self.chain)
        self._abbreviations: dict[Expr, Symbol] = {}

    @property
    def definitions(self) -> list[str]:
        """Of the names that the steps so far have brought in."""
        return [
            f"{self.printer(name)} = {self.printer(value)}" for value, name in self._abbreviations.items()
        ]

    def _with_roots(self, name: str, form: ClosedForm) -> Iterator[Step]:
        for value in (value for value in form.roots.values() if value not in self._abbreviations):
            count = sum(
                str(one).startswith(f"{self.results.root_letter}_") for one in self._abbreviations.values()
            )
            self._abbreviations[value] = Symbol(f"{self.results.root_letter}_{count + 1}")
            yield Step(name, self.printer(self._abbreviations[value]), value)

    def of(self, name: str) -> Iterator[Step]:
        chain, printer = self.chain, self.printer
        if name in ("Q", "P"):
            yield Step(name, name, chain.matrix)
        elif name == "balance":
            yield from (Step(name, printer(left), right) for left, right in equations.balance(chain))
        elif name == "kolmogorov":
            argument = f"'({chain.time})" if chain.kind == CTMC else f"({chain.time} + 1)"
            for state, right in equations.kolmogorov(chain).items():
                yield Step(name, printer.name("P", chain.labels[state]) + argument, right)
        else:
            found = self.results[name]
            for key, one in found.items() if isinstance(found, dict) else [("", found)]:
                yield from self._with_roots(name, one) if isinstance(one, ClosedForm) else ()
                yield Step(name, self._left(name, key), self._right(name, one))

    def _left(self, name: str, key: str) -> str:
        chain, subject = self.chain, name.removesuffix("_t").removesuffix("_transform")
        letter = {"stationary": "pi", "time_shares": "P", "probabilities": "P"}.get(subject) or self.letters[
            subject
        ]
        state = (
            key
            if key in chain.position
            else next((s for s in chain.states if key.startswith(f"{s}, ")), None)
        )
        text = self.printer.name(letter, *([chain.labels[state]] if state else []))
        return text + (
            f"^*({chain.transform_variable})" if name in TRANSFORMS else f"({chain.time})" * (name in IN_TIME)
        )

    def _right(self, name: str, result: Any) -> Expr:
        if isinstance(result, ClosedForm):
            return result.named.xreplace(
                {root: self._abbreviations[value] for root, value in result.roots.items()}
            )
        value = self.results.expression(result)
        letters = [self.chain.transform_variable, *(self.chain.symbol("ET", one) for one in self.chain.timed)]
        if not (isinstance(result, Quotient) and result.terms <= _LONGEST_FORMULA and value.has(*letters)):
            return value
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(value))
        return sp.Mul(*(sp.collect(base, letters, sp.factor_terms) ** power for base, power in powers))

    def _short(self, name: str) -> list[Step]:
        """With names for the long sums in its fractions."""
        chain = self.chain
        if name == "reward_rate":
            letter = "P" if self._has_shares else "pi"
            weights = equations.reward_weights(chain, chain.states if chain.lump is None else chain.lump)
            total = sp.Add(*(weight * chain.symbol(letter, state) for state, weight in weights.items()))
            return [Step(name, self._left(name, ""), total)]
        if name in ("Q", "P", "balance", "kolmogorov"):
            return list(self.of(name))
        found = self.results[name]
        parts = found.values() if isinstance(found, dict) else [found]
        if (
            terms := max((one.terms for one in parts if isinstance(one, Quotient)), default=0)
        ) > _LONGEST_FORMULA:
            raise TooLarge(f"it has {terms:,} terms; ask for {name} by name")
        return [
            one
            for step in self.of(name)
            for one in ([step] if step.right in self._abbreviations else self._abbreviated(step))
        ]

    def _abbreviated(self, step: Step) -> Iterator[Step]:
        sums = [
            factor.as_base_exp()[0]
            for term in sp.Add.make_args(step.right)
            for factor in sp.Mul.make_args(term)
            if factor is not term
        ]
        for long in (one for one in sums if one.is_Add and one.count_ops() > 4 * _LONGEST_SUM):
            if long not in self._abbreviations and not long.has(self.chain.time):
                letter = self.chain.free_letter("D", "N", "K")
                count = sum(str(one).startswith(f"{letter}_") for one in self._abbreviations.values())
                self._abbreviations[long] = symbol = Symbol(f"{letter}_{count + 1}")
                if long.has(variable := self.chain.transform_variable):
                    self._abbreviations[long] = named_function(symbol.name)(variable)
                yield Step(step.key, self.printer(self._abbreviations[long]), long)
        short = {long: self._abbreviations[long] for long in sums if long in self._abbreviations}
        yield Step(step.key, step.left, step.right.xreplace(short))

    @property
    def _has_shares(self) -> bool:
        return self.chain.kind == SEMI_MARKOV or len(self.results.formulas.moves.classes) > 1

    def _stage(self, title: str, remark: str, names: Sequence[str]) -> Stage:
        found, absent = gathered(self._short, names)
        steps = [step for some in found.values() for step in some or ()]
        return Stage(
            title,
            f"{remark if steps else ''} {why_absent(absent)}".strip(),
            steps,
            _LEADS,
            names[0] in ("Q", "P") or bool(absent),
        )

    def stages(self) -> list[Stage]:
        chain, moves = self.chain, self.results.formulas.moves
        show = {name: ChainPrinter(chain, latex=False).name(letter) for name, letter in self.letters.items()}
        matrix = {CTMC: "generator", DTMC: "transition matrix", SEMI_MARKOV: "matrix of the embedded chain"}[
            chain.kind
        ]
        order = f"The {matrix} has the states in the order {', '.join(chain.states)}."
        stages = [
            self._stage("The chain", f"{roles_in_words(chain)} {order}", ["Q" if chain.kind == CTMC else "P"])
        ]
        if chain.kind != SEMI_MARKOV:
            remark = f"Pᵢ({chain.time}) is the probability of state i at time {chain.time}."
            stages.append(self._stage("Kolmogorov equations", remark, ["kolmogorov"]))
        stages.append(
            self._stage("Balance equations", "In the long run, what leaves a state enters it.", ["balance"])
        )
        remark = (
            "The πᵢ solve the balance equations." + " Pᵢ is a state's share of the time." * self._has_shares
        )
        stages.append(
            self._stage("The long run", remark, ["stationary", *["time_shares"] * self._has_shares])
        )
        remark = (
            f"{show['availability']} and {show['unavailability']} are the shares of the time up and down, "
            f"{show['failure_frequency']} is the frequency of failures, "
            "and MUT and MDT are the mean up and down times."
        )
        stages.append(self._stage("Availability", remark, LONG_RUN))
        remark = "A state earns zᵢ per unit time, and wᵢ for each visit."
        stages.append(self._stage("Reward rate", remark, ["reward_rate"]))
        remark = "MTTF is the mean time from the start to the first down state."
        remark += f" {show['hitting_times']}ᵢ is that from each up state." * (len(chain.up) > 1)
        stages.append(
            self._stage("First failure", remark, ["mttf", *["hitting_times"] * (len(chain.up) > 1)])
        )
        if len(moves.classes) > 1 or moves.class_of.min() < 0:
            remark = (
                f"{show['absorption']} is the chance of each closed class."
                " MTTA is the mean time until the chain enters one."
            )
            stages.append(self._stage("Absorption", remark, ["absorption", "absorption_time"]))
        if chain.kind == SEMI_MARKOV:
            return [*stages, self._stage("In time", "", IN_TIME[2:])]
        sort = "generating function" if chain.kind == DTMC else "Laplace transform"
        remark = (
            f"{show['availability']}({chain.time}) is the chance of being up, and "
            f"{show['reliability']}({chain.time}) "
            f"that of never having been down. A star marks a {sort}."
        )
        names = [TRANSFORMS[0], IN_TIME[0], TRANSFORMS[1], IN_TIME[1]] if chain.up else IN_TIME[2:]
        return [*stages, self._stage("In time", remark * bool(chain.up), names)]
