"""A witness, written out as a verdict."""

from __future__ import annotations

from functools import reduce
from typing import cast

from ...latex.syntax import Compare
from ...latex.terms import from_model
from ...latex.typeset import as_text
from ...lifetimes.ageing import t, x
from ..crosscheck.check import Witness, value_in
from ..crosscheck.draws import Draws
from ..crosscheck.evaluator import Instance
from ..crosscheck.numbers import Number, shown
from ..reading import Reading
from ..verdict import Exhibit, Verdict

_SPELLINGS = (
    ("ddlamda", "lambda''"),
    ("dlamda", "lambda'"),
    ("lamda", "lambda"),
    ("_at_0", "(0+)"),
    ("_at_inf", "(inf)"),
)


def _key(name: str) -> str:
    return reduce(lambda text, pair: text.replace(*pair), _SPELLINGS, name).rstrip("_")


def unequal(reading: Reading, compare: Compare, left: str, right: str) -> str:
    """Short sides are quoted, so that the reader sees which of several relations fails."""
    first, second = (
        as_text(reading.formula[start:end], reading.theory.words, reading.theory.labels)
        for start, end in (compare.left_span, compare.right_span)
    )
    subject = first if 0 < len(first) <= 12 else "the left side"
    if second.replace("−", "-") == right or not second:
        return f"{subject} is {left}"
    return f"{subject} is {left}, but {second if len(second) <= 12 else 'the right side'} is {right}"


def _sides(left: Number, right: Number) -> tuple[str, str]:
    """With enough digits to tell them apart."""
    digits = next((k for k in (8, 16, 30) if shown(left, k) != shown(right, k)), 8)
    return shown(left, digits), shown(right, digits)


def values_of(instance: Instance, draws: Draws) -> tuple[dict[str, str], list[str]]:
    """The whole instance as text, and the names in it on which the claim depends."""
    theory = instance.theory
    used = [symbol for symbol in draws.symbols if symbol in instance.values]
    listed = [symbol for symbol in dict.fromkeys([*theory.listed(used), *used]) if symbol in instance.values]
    values = {_key(symbol.name): shown(instance.values[symbol], 12) for symbol in listed}
    relevant = [_key(symbol.name) for symbol in used]
    values |= theory.fixed_values()
    named = {
        f"lifetime{life.mean.name[2:]}": instance.lives[life].description.replace("mu", life.mean.name)
        for life in draws.lives
    }
    named |= {
        _key(f"{f.name}(t)"): str(formula)
        for f, formula in instance.functions.items()
        if f in draws.functions and f not in theory.formulas
    }
    return values | named, [*relevant, *named]


def _lifetime_values(instance: Instance, draws: Draws) -> dict[str, str]:
    """The lifetime's functions at the claim's own ages, to follow the arithmetic by."""
    ages = [age for age in (x, t, *instance.theory.usual_ages) if age in draws.symbols]
    functions = {f for f in draws.functions if f.family in draws.lives}
    functions |= {f.family.F for f in functions if f is f.family.R} | {
        f.family.R for f in functions if f is f.family.F
    }
    calls = [function(age) for age in ages for function in sorted(functions, key=lambda f: f.name)]
    values = {_key(f"{call.name}({call.args[0]})"): value_in(instance, from_model(call)) for call in calls}
    return {name: shown(value) for name, value in values.items() if value is not None}


def refutation(reading: Reading, witness: Witness, draws: Draws) -> Verdict:
    how = witness.how
    reason = how if isinstance(how, str) else unequal(reading, cast(Compare, witness.part), *_sides(*how))
    values, relevant = values_of(witness.instance, draws)
    counterexample = values | _lifetime_values(witness.instance, draws)
    return Verdict(
        "refuted",
        reason,
        counterexample=counterexample,
        relevant=tuple(relevant),
        exhibit=Exhibit(witness.instance),
    )
