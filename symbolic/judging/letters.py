"""The theory of a claim without a model: free letters, and one lifetime."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy import Symbol

from ..errors import InputError
from ..inputs.spellings import several
from ..latex.reader import tokens_of
from ..latex.syntax import Name, Token
from ..latex.terms import Term, from_model
from ..latex.typeset import as_text, spelt
from ..latex.vocabulary import Bound, Meaning, indexed, lifetime_meaning, symbol_for
from ..lifetimes.ageing import ageing, family_of, t, x
from ..models.kind import Kind
from ..models.records import Claim, ModelFile
from .own_letters import STAND_INS, undefined_function
from .theory import POSITIVE, REAL, UNIT, WHOLE, Theory

_OF_LIFETIME = {Name(base) for base in ("F", "R", "f", "lambda", "Lambda", "ET")} | {Name("F", "", "bar")}
_SPECIAL = {Name(base) for base in ("Gamma", "Phi", "phi", "P", "E", "d", "e", "pi")}


# Other usual names for the lifetime's functions.
_ALIASES = {"S": "R", "h": "lambda", "r": "lambda", "z": "lambda", "H": "Lambda", "Z": "Lambda", "Q": "F"}
_POSITIVE = ("lambda", "mu", "sigma", "eta", "theta", "tau", "alpha", "beta", "s", "t", "T", "MTTR", "MTBF")
_MEAN_LIFE, _CYCLE = "the mean life", "MTTF + MTTR"
_USUALLY = dict.fromkeys(_POSITIVE, POSITIVE) | dict.fromkeys("pqrRF", UNIT)


def _alias(name: Name) -> Name | None:
    """The lifetime's function that this may be another name of, as h and F_T are."""
    usual = name._replace(base=_ALIASES.get(name.base, name.base), sub="")
    return usual if name.sub in ("", "T", "X", "s", "S") and usual in _OF_LIFETIME - {name} else None


@dataclass(frozen=True)
class _Use:
    """How a claim uses its letters."""

    # The names that stand somewhere without a bracket, and so are numbers there.
    plain: frozenset[Name] = frozenset()
    # Those that are no lifetime's and stand only before a bracket, and those that never are functions.
    functions: tuple[Name, ...] = ()
    factors: frozenset[Name] = frozenset()
    declared: frozenset[Name] = frozenset()
    # What else may be meant: μ as the mean, a bare F as F(t), and S, h or H as the lifetime's.
    mean: bool = False
    bare: frozenset[Name] = frozenset()
    aliases: frozenset[Name] = frozenset()
    # What MTBF is taken as. Books differ on whether it holds the repair.
    between: str = ""

    @property
    def said(self) -> str:
        parts = ["μ taken as the mean of the lifetime"] if self.mean else []
        parts += [f"{as_text(_spelt(name))} taken as a function of age" for name in sorted(self.bare)]
        parts += [f"{name} taken as {as_text(_spelt(_alias(name) or name))}" for name in sorted(self.aliases)]
        return "; ".join(parts + [f"MTBF taken as {self.between}"] * bool(self.between))


def _spelt(name: Name) -> str:
    return spelt(Token("NAME", name.base, 0, 0, name))


def _uses(claim: Claim, theory: Theory) -> list[_Use]:
    """The usual use first."""
    plain: set[Name] = set()
    defined: set[Name] = set()
    primed: set[Name] = set()
    called: dict[Name, bool] = {}
    of_lifetime = is_rate = False
    for text in (*claim.let, *claim.assume, claim.formula):
        tokens = tokens_of(text, theory)
        defined |= {tokens[0].name} if text in claim.let and tokens else set()
        of_lifetime |= any(token.kind == "PHRASE" or token.name == Name("MTTF") for token in tokens)
        spelling = " ".join(token.value for token in tokens)
        is_rate |= bool(
            re.search(r"= .*mu" if text in claim.let else r"lambda \+ mu|mu \+ lambda|- mu [tx]\b", spelling)
        )
        for k, token in enumerate(tokens):
            rest = [one.value for one in _after_exponent(tokens[k + 1 :])[:3]]
            if token.kind != "NAME":
                continue
            if rest[:1] == ["("]:
                # A product needs no brackets around one letter or number.
                called[token.name] = called.get(token.name, False) or bool(token.primes) or rest[2:] == [")"]
            else:
                (primed if _is_function_here(tokens, k) else plain).add(token.name)
    own = {name for name in called.keys() & _OF_LIFETIME if called[name] or name not in plain} | primed
    of_lifetime |= (
        bool(own) or Name("P") in called or Name("ET") in plain or {Name("E"), Name("T")} <= {*plain, *called}
    )
    declared = frozenset(token.name for text in claim.symbols for token in tokens_of(text, theory))
    functions = tuple(
        name for name in called if called[name] and name not in {*plain, *_OF_LIFETIME, *_SPECIAL, *defined}
    )
    factors = frozenset() if of_lifetime else frozenset(called.keys() & _OF_LIFETIME - defined)
    # In R(t) = exp(-λ(t - γ)), λ is a number.
    if called.get(Name("lambda")) is False and any(re.search(r"=.*(lambda|λ)", text) for text in claim.let):
        factors |= {Name("lambda")}
    usual = _Use(frozenset(plain), functions, factors, declared)
    uses = [usual]
    if of_lifetime and not is_rate and Name("mu") in plain - declared:
        uses.insert(0, replace(usual, mean=True))
    bare = frozenset(plain & _OF_LIFETIME - {Name("ET")} - defined - declared)
    if bare - {Name("lambda")}:
        uses += [replace(uses[0], bare=names) for names in dict.fromkeys((bare, bare - {Name("lambda")}))]
    # Beside R, the R_s of a system is another function.
    aliases = frozenset(
        name
        for name in called.keys() - plain
        if _alias(name) and (name.sub in ("", "T") or name._replace(sub="") not in called)
    )
    if aliases and (of_lifetime or len(aliases) > 1):
        uses.append(replace(uses[0], aliases=aliases))
    is_given = Name("MTTF") in plain and any("MTBF" in text for text in (*claim.let, *claim.assume))
    if Name("MTBF") in plain and of_lifetime and not is_given:
        meanings = (_MEAN_LIFE, _CYCLE) if {Name("MTTF"), Name("MTTR")} <= plain else (_MEAN_LIFE,)
        return [replace(use, between=meaning) for meaning in meanings[::-1] for use in uses]
    return uses


class FreeLetters(Theory):
    """An unknown letter is any real number. Before a bracket, F, R, f, λ and Λ are the lifetime's."""

    has_free_letters = True

    def __init__(self, use: _Use):
        super().__init__()
        self._use, self.reading = use, use.said
        self.ages, self.positive = set(), set()
        self.words |= {"MTTF", "MTBF", "MTTR"}
        self.unknown = {
            name: undefined_function(symbol_for(name).name)
            for name in use.functions
            if name not in use.aliases
        }
        self.undefined = list(self.unknown.values())
        self.stand_ins = {
            f: STAND_INS[k % 5 :] + STAND_INS[: k % 5] for k, f in enumerate(self.unknown.values())
        }

    def variants(self, claim: Claim) -> list[Theory]:
        return [FreeLetters(use) for use in _uses(claim, self)]

    def usual_domain(self, symbol: Symbol) -> str:
        if symbol in map(symbol_for, self._use.declared):
            return REAL
        if re.fullmatch(r"[cC]_\w+", symbol.name):
            return POSITIVE
        return WHOLE if symbol.name == "n" else _USUALLY.get(symbol.name.partition("_")[0], REAL)

    def usual_sign(self, symbol: Symbol) -> int:
        return 0 if self.usual_domain(symbol) == REAL else 1

    def own(self, name: Name, bound: Bound) -> Meaning | None:
        life, use = ageing(""), self._use
        if name == Name("MTBF") and use.between == _CYCLE and (repair := self.lookup(Name("MTTR"), bound)):
            return Meaning(Term("add", (from_model(life.mean), from_model(repair.value))))
        if (
            name == Name("MTTF")
            or (name == Name("MTBF") and use.between)
            or (name == Name("mu") and use.mean)
        ):
            return Meaning(life.mean)
        if name in use.aliases:
            return lifetime_meaning(_alias(name) or name, life)
        if name in self.unknown:
            return Meaning(None, self.unknown[name](x), of_ages=False)
        if name in (Name("e"), Name("pi")):
            return Meaning(sp.E if name == Name("e") else sp.pi)
        letter = symbol_for(indexed(name, bound))
        letter = Symbol(letter.name + "_") if family_of(letter) else letter
        meaning = lifetime_meaning(name, life) if name in _OF_LIFETIME - use.factors else None
        if meaning is None:
            return Meaning(letter)
        if name in use.bare and Name("t") in use.plain:
            return replace(meaning, body=meaning.body.xreplace({x: t}), variables=(t,))
        is_number = name in use.plain - use.bare and name != Name("ET")
        return replace(meaning, value=letter, is_function=False) if is_number else meaning

    def declare(self, name: Name) -> Symbol:
        """Every letter is declared already."""
        if len(name.base) > 1:
            self.words.add(name.base)
        return symbol_for(name)


def _after_exponent(tokens: list[Token]) -> list[Token]:
    """For `R^2(t)` and `F^{-1}(u)`."""
    if len(tokens) < 3 or tokens[0].kind != "CARET":
        return tokens
    end = (
        next((k for k, token in enumerate(tokens) if token.value == "}"), 1) if tokens[1].value == "{" else 1
    )
    rest = tokens[end + 1 :]
    return (
        rest
        if [token.value for token in rest[2:3]] == [")"] or "-" in [token.value for token in tokens[:end]]
        else tokens
    )


def _is_function_here(tokens: list[Token], k: int) -> bool:
    """A lifetime's function without its argument: primed, before words, or above the line of a derivative."""
    before = [token.value for token in tokens[max(k - 3, 0) : k]]
    said = k + 1 < len(tokens) and tokens[k + 1].kind == "PHRASE"
    return tokens[k].name in _OF_LIFETIME and (
        said or bool(tokens[k].primes) or before == [r"\frac", "{", "d"]
    )


class NoModel(Kind):
    name, summary = "none", "free letters and one lifetime"
    words = ("ET", "MTTF", "MTBF", "MTTR")

    def theories(self, claim: Claim, size: int | None = None) -> list[Any]:
        return [FreeLetters(_Use())]

    def derive(self, criterion: str, separate_exits: bool = False, age_dependent: bool = False) -> Any:
        raise InputError("a file of claims without a model has nothing to derive")

    def derivation_blocks(self, file: ModelFile) -> Iterable[Any]:
        return ()


def lone_claim(formula: str, let: Iterable[str], assume: Iterable[str], symbols: Iterable[str]) -> ModelFile:
    """A file of one claim, which has no id."""
    claim = Claim("", formula, several(let), several(assume), several(symbols))
    if not all(isinstance(text, str) for text in (formula, *claim.let, *claim.assume, *claim.symbols)):
        raise InputError("a formula, a definition, an assumption and a symbol are each given as text")
    return ModelFile(_NO_MODEL, claims=(claim,))


_NO_MODEL = NoModel()
