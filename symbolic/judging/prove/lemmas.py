"""The lemmas that tie a question's atoms together, and the attempts that use them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress

import sympy as sp
from flint import ctx
from sympy import Add, Expr, Mul, S

from ...latex.syntax import Compare, Fact, Join, Statement, all_of, comparisons, implication, leaves
from ...lifetimes.ageing import AgeFunction, Ageing, family_of
from ...numerics.balls import NoEnclosure, enclose, fraction
from ..theory import POSITIVE, UNIT, Theory
from .domain import Power, symbols_of
from .lifetime_lemmas import ageing_lemmas, class_lemmas, moment_lemmas, order_lemmas
from .question import Question
from .theorems import signed

_MOST_AGES, _MOST_POWERS = 6, 8
_DIGITS = 10**40


def _ages(question: Question, life: Ageing) -> list[Expr]:
    calls = (
        atom
        for atom in question.domain.atoms.values()
        if isinstance(atom, AgeFunction) and atom.family is life
    )
    return list(sp.ordered({call.args[0] for call in calls}))[:_MOST_AGES]


def lifetime_lemmas(question: Question, facts: Collection[Fact]) -> list[Statement]:
    atoms = list(question.domain.atoms.values())
    lives = {call.family for atom in atoms for call in atom.atoms(AgeFunction)} | {
        fact.life for fact in facts
    }
    lemmas: list[Statement] = []
    for life in sorted(filter(None, lives), key=lambda life: life.mean.name):
        ages, classes = _ages(question, life), {fact.name for fact in facts if fact.life is life}
        lemmas += class_lemmas(life, ages) if classes else []
        lemmas += (*order_lemmas(life, ages), *ageing_lemmas(life, ages, classes))
        for atom in atoms:
            if isinstance(atom, sp.Integral) and atom.limits[0][1:] == (0, S.Infinity):
                age = atom.variables[0]
                lemmas += moment_lemmas(life, atom, classes) if atom.function == age * life.R(age) else ()
    return lemmas


def _powers(atoms: Iterable[Expr]) -> list[tuple[Expr, Expr]]:
    """Positive quantities, each with its logarithm."""
    pairs: dict[Expr, Expr] = {}
    for atom in atoms:
        if isinstance(atom, sp.exp) or atom == sp.E:
            pairs[atom] = atom.args[0] if atom.args else S.One
        elif isinstance(atom, sp.log):
            pairs[atom.args[0]] = atom
        elif (
            isinstance(atom, AgeFunction)
            and atom.family
            and atom.func in (atom.family.R, atom.family.cumulative)
        ):
            pairs[atom.family.R(atom.args[0])] = -atom.family.cumulative(atom.args[0])
    return list(pairs.items())[:_MOST_POWERS]


def exponential_lemmas(atoms: Iterable[Expr]) -> Iterator[Statement]:
    pairs = _powers(atoms)
    for value, log in pairs:
        yield from (Join("iff", (Compare(op, value, S.One), signed(op, log))) for op in "<>")
        yield implication(
            signed("≠", log), all_of(Compare(">", value, 1 + log), Compare("<", value * (1 - log), S.One))
        )
    for (a, log_a), (b, log_b) in itertools.combinations(pairs, 2):
        yield from (Join("iff", (Compare(op, a, b), Compare(op, log_a, log_b))) for op in "<>")
        ratio = sp.cancel(log_a / log_b)
        if ratio.is_Rational and abs(ratio.p) + ratio.q < 12:
            yield Compare("=", Power(a, ratio.q), Power(b, ratio.p))


def _by_logarithms(question: Question) -> Iterator[Statement]:
    """Two products of positive quantities compare as their logarithms do."""
    domain = question.domain
    for compare in dict.fromkeys(comparisons(all_of(question.premises, question.conclusion))):
        gap = compare.left - compare.right
        if gap.count_ops() > 60 or gap.has(sp.Max, sp.Min) or not gap.free_symbols & domain.atoms.keys():
            continue
        for factor in Mul.make_args(sp.factor(sp.numer(sp.together(gap)))):
            terms = Add.make_args(sp.expand(factor.as_base_exp()[0]))
            sides = [term if term.as_coeff_Mul()[0] > 0 else -term for term in terms]
            positive = all(
                domain.kind(symbol) in (POSITIVE, UNIT) or symbol in domain.positive
                for symbol in factor.free_symbols
            )
            if len(terms) == 2 and positive and (sides[0] == terms[0]) != (sides[1] == terms[1]):
                plain = [side.xreplace(domain.atoms) for side in sides]
                logs = [sp.log(side, evaluate=False) for side in plain]
                yield from (Join("iff", (Compare(op, *plain), Compare(op, *logs))) for op in "<>")


def _atom_lemmas(atoms: Sequence[Expr]) -> Iterator[Statement]:
    for atom in atoms:
        if not atom.free_symbols and not atom.has(AgeFunction):
            yield from _enclosure(atom)
        if atom.is_Pow and atom.exp.is_Rational:
            power = Power(atom, atom.exp.q)
            yield implication(
                signed("≥", atom.base), all_of(signed("≥", atom), Compare("=", power, atom.base))
            )
        elif atom.is_Pow:
            yield implication(signed(">", atom.base), signed(">", atom))
        elif isinstance(atom, sp.gamma):
            yield implication(signed(">", atom.args[0]), signed(">", atom))
        elif isinstance(atom, sp.sin | sp.cos):
            yield Compare("=", sp.sin(atom.args[0]) ** 2 + sp.cos(atom.args[0]) ** 2, S.One)
        elif isinstance(atom, sp.erf):
            yield all_of(Compare("<", atom, S.One), Compare(">", atom, S.NegativeOne))
            yield from (Join("iff", (signed(op, atom), signed(op, atom.args[0]))) for op in "<>")
    for a, b in itertools.combinations(atoms, 2):
        if a.func is b.func and isinstance(a, AgeFunction | sp.erf | sp.gamma):
            yield implication(Compare("=", a.args[0], b.args[0]), Compare("=", a, b))
            if isinstance(a, sp.erf):
                yield Join("iff", (Compare("<", a, b), Compare("<", a.args[0], b.args[0])))


def _enclosure(number: Expr) -> Iterator[Statement]:
    with suppress(NoEnclosure), ctx.workprec(200):
        value = enclose(number, {})
        if value.is_finite() and abs(value) < _DIGITS:
            middle = sp.Rational(round(fraction(value) * _DIGITS), _DIGITS)
            margin = sp.Rational(math.ceil(fraction(value.rad()) * _DIGITS) + 1, _DIGITS)
            yield all_of(Compare(">", number, middle - margin), Compare("<", number, middle + margin))


def lemma_sets(
    question: Question, facts: Collection[Fact], more: Sequence[Statement] = ()
) -> Iterator[list[Statement]]:
    """Ever larger sets: the solver does best on few unknowns, so those that bring in none come first."""
    domain = question.domain

    def atoms_of(statements: Sequence[Statement]) -> list[Expr]:
        return [domain.atoms[s] for s in sorted(symbols_of(*statements) & domain.atoms.keys(), key=str)]

    base = [domain.statement(lemma) for lemma in (*more, *_by_logarithms(question))]
    asked = [question.premises, question.conclusion, question.defined, *base]
    own = symbols_of(*asked)
    of_lifetimes = [domain.statement(lemma) for lemma in lifetime_lemmas(question, facts)]
    base += map(domain.statement, _atom_lemmas(atoms_of(asked)))
    growth = [domain.statement(lemma) for lemma in exponential_lemmas(atoms_of(asked))]
    linked = own | symbols_of(*base, *growth)
    previous = None
    for allowed in (own | symbols_of(*base), linked, None):
        chosen = base + [
            lemma
            for lemma in of_lifetimes + growth
            if allowed is None
            or all(s in allowed or not (s in domain.atoms or family_of(s)) for s in symbols_of(lemma))
            or not question.domain.atoms
        ]
        if chosen != previous:
            yield (previous := chosen)


def follows(theory: Theory, premises: Statement, conclusion: Statement, seconds: float = 0.5) -> bool:
    """A quick attempt, for the side conditions of other proofs."""
    question = Question(theory, premises, conclusion)
    if question.cancel_identities():
        return True
    if question.is_algebraic and question.sampled_counterexample():
        return False
    facts = {leaf for leaf in leaves(premises) if isinstance(leaf, Fact)}
    sets = itertools.islice(lemma_sets(question, facts), 3 if facts else 2)
    return any(question.prove(lemmas, seconds) is True for lemmas in sets)
