"""A claim that gives one function of a lifetime a formula has chosen the lifetime, and the others follow."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from sympy import Expr, S, Symbol, exp

from ..calculus.values import Unresolved
from ..latex.predicates import shaped
from ..latex.reader import tokens_of
from ..latex.syntax import (
    Compare,
    Every,
    Fact,
    Leaf,
    Name,
    Statement,
    all_of,
    comparisons,
    conjuncts,
    rewritten,
)
from ..latex.terms import (
    INFINITY,
    ONE,
    ZERO,
    Term,
    applied,
    differentiated,
    free_symbols,
    from_model,
    minus,
    negative,
    over,
    subterms,
)
from ..latex.typeset import as_text
from ..latex.vocabulary import AGE
from ..lifetimes.ageing import AgeFunction, Ageing, family_of, t, x
from ..models.records import Claim
from ..numerics.ratio import SLOPES
from .crosscheck.check import CrossCheck, holds_in, value_in
from .crosscheck.draws import GENERIC, PLAIN, SMALL
from .crosscheck.evaluator import Instance
from .crosscheck.numbers import shown
from .reading import Reading
from .theory import REAL

_SHADOWED = "a definition of one of the lifetime's functions makes no lifetime, and the claim uses others too"
_AGE = from_model(AGE)
_OF_AGE = ("F", "R", "f", "lambda", "Lambda")


def _at(body: Term, variable: Symbol, age: Term) -> Term:
    return Term("call", (body, age), (variable,), of_ages=True)


def _role(own: Any, variable: Symbol) -> tuple[Any, str, Expr] | None:
    """The lifetime, which of its functions this is, and the constant by which a rate is multiplied."""
    calls = own.atoms(AgeFunction) if isinstance(own, Expr) else ()
    if isinstance(own, AgeFunction) and own.family is None:
        return own.func, "own", S.One
    for life in {call.family for call in calls} - {None}:
        factor, rest = own.as_independent(variable, as_Add=False)
        roles = {
            "R": life.R,
            "F": life.F,
            "f": life.density,
            "rate": life.rate,
            "cumulative": life.cumulative,
        }
        for role, function in roles.items():
            if rest == function(variable) and (factor == 1 or role in ("rate", "cumulative")):
                return life, role, factor
    return None


def _formulas(life: Ageing, role: str, given: Term) -> tuple[dict[Any, Term], Statement]:
    """All functions of the lifetime in AGE, and what makes it a lifetime."""
    inner = Symbol("u'")

    def from_zero(term: Term, end: Term) -> Term:
        return Term("integral", (_at(term, AGE, from_model(inner)), ZERO, end), inner)

    rate = None
    valid: list[Statement]
    if role in ("rate", "cumulative"):
        worn, rate = (
            (from_zero(given, _AGE), given) if role == "rate" else (given, differentiated(given, AGE))
        )
        survival = applied("exp", negative(worn))
        valid = (
            [Compare("=", _at(worn, AGE, INFINITY), INFINITY)]
            if role == "cumulative"
            else [Compare("=", from_zero(given, INFINITY), INFINITY)]
        )
        valid += [Compare("<", _at(worn, AGE, ONE), INFINITY), Every(AGE, Compare("≥", rate, ZERO))]
        valid += [Compare("=", _at(worn, AGE, ZERO), ZERO)] if role == "cumulative" else []
    elif role == "f":
        survival = Term("integral", (_at(given, AGE, from_model(inner)), _AGE, INFINITY), inner)
        rate, valid = (
            over(given, survival),
            [Compare("=", from_zero(given, INFINITY), ONE), Every(AGE, Compare("≥", given, ZERO))],
        )
    else:
        survival = given if role == "R" else minus(ONE, given)
        valid = [
            Compare("=", _at(survival, AGE, end), value) for end, value in ((ZERO, ONE), (INFINITY, ZERO))
        ]
        valid.append(Every(AGE, Compare("≤", differentiated(survival, AGE), ZERO)))
    if role in ("R", "F", "f"):
        worn, rate = (
            negative(applied("ln", survival)),
            rate or over(negative(differentiated(survival, AGE)), survival),
        )
    assert rate is not None
    formulas = {life.R: survival, life.F: minus(ONE, survival), life.rate: rate, life.cumulative: worn}
    formulas |= {life.ET: from_zero(survival, _AGE), life.mean: from_zero(survival, INFINITY)}
    if role == "f":
        # By parts, which spares an integral inside an integral.
        moment = Term("product", (_AGE, given))
        formulas[life.mean] = from_zero(moment, INFINITY)
        formulas[life.ET] = Term("add", (Term("product", (_AGE, survival)), from_zero(moment, _AGE)))
    formulas |= {life.rate_at_0: _at(rate, AGE, ZERO), life.rate_at_inf: _at(rate, AGE, INFINITY)}
    return formulas, all_of(*valid)


def choosing(
    reading: Reading, own: Any, own_variable: Symbol, formula: Term, variable: Symbol
) -> Reading | None:
    """The reading in which the model's function `own` is this formula, if that makes a lifetime."""
    # Where only some failures renew the unit, R is exp(-Λ/p) in the Λ of those.
    for survival, printed in ((own, formula), (1 - own, minus(ONE, formula))):
        if isinstance(survival, exp):
            own, formula = -survival.args[0], negative(applied("ln", printed))
    found = _role(own, own_variable)
    if found is None:
        return None
    life, role, factor = found
    theory, given = reading.theory.extended(), _at(formula, variable, _AGE)
    if role == "own":
        theory.formulas[life] = replace(given, of_ages=life.values != "real")
        return None if life in formula.age_functions else replace(reading, theory=theory)
    if life.rate in theory.formulas or _uses(formula, life):
        return None
    formulas, valid = _formulas(life, role, given if factor == 1 else over(given, from_model(factor)))
    theory.formulas |= formulas
    theory.positive.add(AGE)
    bounded = {symbol for premise in comparisons(reading.premises) for symbol in free_symbols(premise)}
    letters = sorted(
        (s for s in given.symbols - {AGE} - bounded if theory.domain(s) == REAL and s not in theory.parts),
        key=str,
    )
    theory.positive.update(letters)
    if (instance := _proper_instance(replace(reading, theory=theory), given, valid)) is None:
        return None
    is_open = letters and _looks_far(reading, life)
    finite = Compare("<", from_model(life.mean), INFINITY) if is_open else reading.finite
    signed = [letter for letter in letters if _takes_either_sign(instance, letter, given, valid)]
    theory.positive.difference_update(signed)
    letters = [letter for letter in letters if letter not in signed]
    note = f"{', '.join(map(theory.printer(False), letters))} taken as positive" if letters else ""
    premises, conclusion = (
        rewritten(s, partial(_spelt_out, life)) for s in (reading.premises, reading.conclusion)
    )
    notes = (*reading.notes, note) if note else reading.notes
    return replace(
        reading,
        theory=theory,
        premises=premises,
        conclusion=conclusion,
        valid=all_of(reading.valid, valid),
        finite=finite,
        notes=notes,
    )


def _proper_instance(reading: Reading, given: Term, valid: Statement) -> Instance | None:
    """A formula that is a lifetime only at special values, as p (1 - exp(-t)) is, is not meant as one."""
    bounds = (
        c for c in conjuncts(reading.premises) if isinstance(c, Compare) and free_symbols(c) <= given.symbols
    )
    draws = CrossCheck(reading.theory, all_of(*bounds), valid).draws
    is_set = any(c.op == "=" and free_symbols(c) & given.symbols for c in comparisons(reading.premises))
    tiers = (SMALL, PLAIN, PLAIN) if is_set else (GENERIC,)
    drawn = (draws.instance(tiers[turn % len(tiers)], turn) for turn in range(24))
    return next((instance for instance in drawn if holds_in(instance, valid)), None)


def _takes_either_sign(instance: Instance, letter: Symbol, given: Term, valid: Statement) -> bool:
    """As a location does. A scale that enters only through its square makes no new lifetime with its sign."""
    other = replace(instance, values={**instance.values, letter: -instance.values[letter] / 8})
    mirrored = replace(instance, values={**instance.values, letter: -instance.values[letter]})
    before, after = (value_in(one, _at(given, AGE, ONE)) for one in (instance, mirrored))
    is_even = before is not None and after is not None and shown(before, 20) == shown(after, 20)
    return not is_even and bool(holds_in(other, valid))


def makes_lifetime(reading: Reading, name: Name) -> bool:
    own, meaning = reading.theory.own(name, {}), reading.theory.defined[name]
    return bool(
        own
        and own.body is not None
        and choosing(reading, own.body, own.variables[0], meaning.body, meaning.variables[0])
    )


def _looks_far(reading: Reading, life: Ageing) -> bool:
    """Whether the claim is about the mean or about what happens at infinity."""
    return INFINITY in subterms(*reading.sides) or any(life.mean in side.symbols for side in reading.sides)


def _uses(term: Term, life: Ageing) -> bool:
    return any(f.family is life for f in term.age_functions) or life in map(family_of, term.symbols)


def _spelt_out(life: Ageing, leaf: Leaf) -> Statement:
    """A class of the chosen lifetime is a statement about its formulas."""
    if isinstance(leaf, Every):
        return replace(leaf, body=rewritten(leaf.body, partial(_spelt_out, life)))
    if not isinstance(leaf, Fact) or leaf.life is not life or leaf.name == "differentiable":
        return leaf
    if leaf.shape:
        return leaf.shape
    if leaf.name == "unimodal":
        raise Unresolved("only the rate of an unspecified lifetime is judged to be unimodal")
    if leaf.name == "MTFR":
        return Every(x, Compare("≥", from_model(life.H(x)), ZERO), label=leaf.label)
    return shaped(
        "increasing" if leaf.name == "IFR" else "decreasing", from_model(life.rate(x)), x, leaf.label
    )


def own_parameters(claim: Claim, reading: Reading) -> Reading:
    """In a formula for the lifetime, λ, α, β and γ are its parameters, whatever the model means by them."""
    theory, taken = reading.theory, set()
    for text in (*claim.let, *claim.assume) if not theory.has_free_letters else ():
        tokens = tokens_of(text, theory)
        if [token.kind for token in tokens[:5]] != ["NAME", "OPEN", "NAME", "CLOSE", "REL"] or tokens[
            4
        ].value != "=":
            continue
        head = tokens[0].name
        if (
            tokens[0].primes
            or head.base not in _OF_AGE
            or any(t.name.base in ("F", "R", "f") for t in tokens[5:])
        ):
            continue
        letters = {Name("lambda"), *(map(Name, SLOPES) if text in claim.let else ())}
        taken |= {
            token.name
            for token, following in zip(tokens[5:], [*tokens[6:], tokens[4]], strict=False)
            if token.name in letters and following.value != "(" and not token.primes
        }
    taken -= {*theory.defined, *(tokens_of(text, theory)[0].name for text in claim.let if text.strip())}
    for name in taken:
        theory.declare(name)
    slopes = (
        {token.name for token in tokens_of(claim.formula, theory)} & set(map(Name, SLOPES))
        if taken
        else set()
    )
    said = ", ".join(as_text(name.base) for name in sorted(taken))
    return replace(
        reading,
        notes=(f"{said} taken as the lifetime's own",) if taken else (),
        doubt=f"{said} may also mean the model's coefficient" if slopes & taken and slopes - taken else "",
    )


def with_definitions(reading: Reading) -> Reading:
    """Follow each `let` that gives one of the model's unspecified functions a formula."""
    theory = reading.theory
    functions, constants = [], []
    for name, meaning in theory.defined.items():
        own = (
            theory.own(name, {})
            if isinstance(meaning.body, Term) or isinstance(meaning.value, Term)
            else None
        )
        if (
            own is None
            or own.body is None
            or len(own.variables) > 1
            or not isinstance(own.body, Expr)
            or not own.body.has(AgeFunction)
        ):
            continue
        if isinstance(meaning.body, Term) and len(meaning.variables) == 1:
            functions.append((own, meaning.body, meaning.variables[0]))
        elif not own.derived and (own.is_function or name.base in "FRf" or name.base.lower() == "lambda"):
            constants.append((own, meaning.value, t if t in meaning.value.symbols else x))
    shadowed = set()
    # After `λ = 2` and `R(t) = e^{-λ t}`, the first only gives a letter its value.
    for own, formula, variable in functions + constants:
        if formula.is_matrix:
            continue
        if chosen := choosing(reading, own.body, own.variables[0], formula, variable):
            reading = chosen
        elif not own.derived and not formula.age_functions:
            shadowed |= {call.family for call in own.body.atoms(AgeFunction)} - {None}
            if not any(call.family for call in own.body.atoms(AgeFunction)):
                reading = replace(reading, doubt="the model's other names do not follow this definition")
    for life in shadowed:
        if life.rate not in reading.theory.formulas and (
            reading.facts or any(_uses(side, life) for side in reading.sides)
        ):
            raise Unresolved(_SHADOWED)
    return reading
