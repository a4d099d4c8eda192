"""What authors may mean beyond what they print. A reading that misses it must not give a verdict."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from sympy import Symbol

from ..calculus.values import Unresolved
from ..inputs.units import is_conversion, without_units
from ..latex.ranges import split_ranges
from ..latex.reader import tokens_of
from ..latex.syntax import TRUE, Compare, Join, Statement, all_of, comparisons, conjuncts, sides_of
from ..latex.terms import INFINITY, ONE, ZERO, Term, bare, free_symbols, from_model, minus, subterms
from ..lifetimes.ageing import family_of
from ..models.records import Claim
from .crosscheck.check import CrossCheck, value_in
from .reading import Reading
from .theory import POSITIVE, REAL, UNIT, WHOLE

_SAID = {POSITIVE: "positive", UNIT: "between 0 and 1", WHOLE: "a whole number"}
_CONSTANTS = {"gamma": "γ may be Euler's constant", "i": "i may be the imaginary unit"}


def with_caveats(claim: Claim, reading: Reading) -> Reading:
    _refuse_tied_variables(reading)
    if (
        len({unit for text in (*claim.let, *claim.assume, claim.formula) for unit in without_units(text)[1]})
        > 1
    ):
        raise Unresolved("it mixes units, which are not converted")
    return replace(reading, doubt=reading.doubt or next(_doubts(claim, reading), ""))


def _refuse_tied_variables(reading: Reading) -> None:
    """After `y = x^2` is assumed, y is no constant under d/dx, nor in a limit in x."""
    theory = reading.theory
    ties = [premise for premise in comparisons(reading.premises) if premise.op == "="]
    for term in subterms(*sides_of(reading.conclusion)) if ties else ():
        if term.op not in ("derivative", "limit") or term.data in theory.ages:
            continue
        operand = term.args[0]
        others = {inner for symbol in operand.symbols for inner in theory.expanded(symbol).free_symbols}
        for tie in (one for one in ties if term.data in free_symbols(one)):
            of_lifetime = operand.age_functions and (tie.left.age_functions or tie.right.age_functions)
            if of_lifetime or free_symbols(tie) & others - {term.data}:
                raise Unresolved(
                    f"an assumption ties the variable of a {term.op} to other names; write them out"
                )


def _doubts(claim: Claim, reading: Reading) -> Iterator[str]:
    theory = reading.theory
    texts = (*claim.let, *claim.assume, claim.formula)
    tokens = [tokens_of(text, theory) for text in texts]
    names = {token.name for line in tokens for token in line}
    adds_up = any(token.value in (r"\sum", r"\prod") for token in tokens[-1])
    for line in (one for one in tokens[:-1] if not (theory.of_document or split_ranges(one)[1])):
        for name in (token.name for token in line if re.fullmatch(r"[ijkn]([+-]\d)?", token.name.sub)):
            is_own = theory.has_free_letters or name in theory.defined
            if is_own and (
                adds_up or any(other.base == name.base and other.sub not in ("", name.sub) for other in names)
            ):
                yield f"what is said of {name} may be meant for every index; give their range in numbers"
    if any(_has_threshold(part, reading) for part in conjuncts(reading.conclusion)):
        yield "a number in it may be rounded"
    for name, meaning in theory.defined.items():
        own = theory.own(name, {}) if isinstance(meaning.value, Term) and not meaning.value.symbols else None
        is_tied = own and not theory.has_free_letters and getattr(own.value, "free_symbols", None)
        if (
            own
            and is_tied
            and (own.derived or not own.value.is_Symbol)
            and any(side.symbols for side in reading.sides)
        ):
            yield f"the definition of {name} replaces the name alone; assume it, for the model to follow"
    barred = (name for name in names - {*theory.defined} if name.accent == "bar" and name.base != "F")
    if theory.has_free_letters and any(
        one.base in "pq" or one._replace(accent="") in names for one in barred
    ):
        yield "a bar on a letter may mean its complement"
    if any(without_units(text)[1] for text in texts) and _is_conversion(reading):
        yield "its sides may be in different units"
    if without_units(claim.formula)[1] and re.search(r"\d[^()]*[a-z}]\s*\)", claim.formula) and claim.example:
        yield "a time in it has a unit, which is not converted"
    if re.search(r"\d\s+[hs]\s*$", claim.formula) and sum(t.name.base in ("h", "s") for t in tokens[-1]) == 1:
        yield "its last letter may be a unit"
    yield from _of_lifetime(reading) if theory.has_free_letters and not theory.of_document else ()
    letters = [symbol.name for symbol in free_symbols(all_of(reading.premises, reading.conclusion))]
    if theory.has_free_letters and len(letters) == 1 and letters[0] in _CONSTANTS and not claim.assume:
        yield _CONSTANTS[letters[0]]


def _is_conversion(reading: Reading) -> bool:
    """Whether the sides of an equation differ by a factor such as 60."""
    check = CrossCheck(reading.theory, reading.premises, reading.conclusion, reading.valid)
    check.search()
    pairs = (
        (value_in(instance, link.left), value_in(instance, link.right))
        for instance in check.admitted[:1]
        for link in comparisons(reading.conclusion)
    )
    return any(a is not None and b is not None and is_conversion(float(a), float(b)) for a, b in pairs)


def _has_threshold(part: Statement, reading: Reading) -> bool:
    """A decimal that solves an equivalence or a bound. In a plain equation, its rounding is judged."""
    if isinstance(part, Join):
        sides, digits = sides_of(part), 3
    elif (
        isinstance(part, Compare)
        and part.op in "<≤>≥"
        and bare(part.left).op == "symbol"
        and conjuncts(reading.premises)
    ):
        sides, digits = [part.right], 2
    else:
        return False
    numbers = (
        term.label for term in subterms(*(side for side in sides if not side.symbols)) if term.op == "number"
    )
    return any("." in number and len(re.sub(r"^[0.]+|\D", "", number)) >= digits for number in numbers)


def _of_lifetime(reading: Reading) -> Iterator[str]:
    """Without a model: letters that may be the lifetime's, and formulas that hold on a part of the ages."""
    theory, stated = reading.theory, free_symbols(reading.premises)
    stated |= {symbol for formula in theory.formulas.values() for symbol in formula.symbols}

    def is_about_lifetime(term: Term) -> bool:
        return any(f.family for f in term.age_functions) or any(map(family_of, term.symbols))

    for compare in comparisons(reading.conclusion):
        letter = bare(compare.left).data if bare(compare.left).op == "symbol" else None
        is_new = letter and letter.name.isupper() and letter not in {*stated, *compare.right.symbols}
        if compare.op == "=" and is_new and is_about_lifetime(compare.right):
            yield f"it may be the definition of {letter}"
    if Symbol("sigma") in free_symbols(reading.conclusion) - stated and (
        theory.formulas or any(map(is_about_lifetime, reading.sides))
    ):
        yield "σ may be the lifetime's standard deviation; write Var(T)"
    ranged = {
        s
        for c in comparisons(reading.premises)
        if ZERO.data not in (c.left.data, c.right.data)
        for s in free_symbols(c)
    }
    for name, meaning in theory.defined.items():
        is_partial = (
            isinstance(meaning.body, Term)
            and not theory.formulas
            and (ranged & {*meaning.variables} or not meaning.body.symbols & {*meaning.variables})
        )
        if name.base in "fFR" and is_partial and INFINITY in subterms(*reading.sides):
            yield f"the formula for {name} may hold on a part of the ages only"


def with_finite_mean(reading: Reading) -> list[Reading]:
    """Whether a bound such as α > 1 was forgotten or goes without saying cannot be told."""
    if reading.finite == TRUE or reading.proof_only:
        return []
    return [replace(reading.named("a finite mean"), valid=all_of(reading.valid, reading.finite), remote=True)]


def by_convention(reading: Reading) -> list[Reading]:
    """With the bounds that authors leave unsaid, as that λ is positive. It only stops a refutation."""
    theory = reading.theory.extended()
    if not theory.has_free_letters or reading.proof_only:
        return []
    sides = (
        pair for c in comparisons(reading.premises) for pair in permutations((bare(c.left), bare(c.right)))
    )
    bounded = {one.data for one, other in sides if one.op == "symbol" and not other.symbols}
    letters = free_symbols(all_of(reading.premises, reading.conclusion))
    letters |= {symbol for formula in theory.formulas.values() for symbol in formula.symbols}
    usual = {symbol: theory.usual_domain(symbol) for symbol in letters}
    ages = (arg for term in subterms(*reading.sides) if term.of_ages for arg in term.args[1:])
    usual |= {
        s: POSITIVE
        for age in ages
        for s in age.symbols & letters
        if usual[s] == REAL and bare(age).op != "symbol"
    }
    if any(domain == POSITIVE for domain in usual.values()):
        usual |= {symbol: POSITIVE for symbol in letters if symbol.name in ("t", "x")}
    bounds, said = [], []
    for symbol, domain in sorted(usual.items(), key=str):
        if domain == WHOLE and symbol not in theory.counts:
            theory.counts.add(symbol)
        elif domain in (REAL, WHOLE) or symbol in bounded or theory.domain(symbol) == domain:
            continue
        bounds += [Compare(">", from_model(symbol), ZERO)] if symbol not in bounded else []
        bounds += [Compare("<", from_model(symbol), ONE)] if domain == UNIT else []
        said.append(f"{theory.printer(False)(symbol)} {_SAID[domain]}")
    p, q = (from_model(Symbol(letter)) for letter in "pq")
    if all(usual.get(one.data) == UNIT for one in (p, q)) and q.data not in free_symbols(reading.premises):
        bounds.append(Compare("=", q, minus(ONE, p)))
        said.append("q = 1 − p")
    usually = replace(reading, theory=theory, premises=all_of(*bounds, reading.premises), remote=True)
    return [usually.named(", ".join(said))] if said else []
