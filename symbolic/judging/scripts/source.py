"""A term as Python source for mpmath. Only operators, numbers and names of our own making are written."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import sympy as sp
from flint import arb
from sympy import Symbol

from ...calculus.values import Unresolved
from ...latex.spellings import GREEK
from ...latex.terms import Term
from ...latex.vocabulary import AGE
from ...lifetimes.ageing import Ageing, family_of, t
from ..crosscheck.evaluator import Instance, term_of
from ..crosscheck.numbers import Number, is_exact, is_infinite

_SAME = "exp sin cos tan sinh cosh tanh erf erfc gamma factorial binomial beta"
_FUNCTIONS = {name: f"mp.{name}({{}})" for name in _SAME.split()} | {
    **{f"arc{name}": f"mp.a{name}({{}})" for name in ("sin", "cos", "tan")},
    **{name: f"{name}({{}})" for name in ("abs", "max", "min")},
    **{"ln": "mp.log({})", "Phi": "mp.ncdf({})", "phi": "mp.npdf({})", "uppergamma": "mp.gammainc({})"},
    "lowergamma": "(lambda a, z: mp.gammainc(a, 0, z))({})",
    "MatrixExp": "mp.expm(square({2}))[{0}, {1}]",
    "MatrixPower": "(square({3}) ** int({2}))[{0}, {1}]",
}
_TAKEN = {"mp", "abs", "max", "min", "int", "range", "integral", "limit", "square", "left", "right"}
_TAKEN |= {"inverse", "total", "found_by_symbolic"}


def number(value: Number) -> str:
    if is_infinite(value):
        return "mp.inf" if value > 0 else "-mp.inf"
    if is_exact(value):
        return f"mp.mpf({value.p})" + f" / {value.q}" * (value.q != 1)
    return f'mp.mpf("{arb(value).mid().str(30, radius=False)}")'


class Source:
    """Call it for a term's expression. `lines` then define the names that this uses."""

    def __init__(self, instance: Instance):
        self._instance, self._theory = instance, instance.theory
        self.lines: list[str] = []
        self._names: dict[object, str] = {}
        self._defined: set[object] = set()
        self._bound: list[Symbol] = []

    def _name(self, key: object, wanted: str) -> str:
        if key not in self._names:
            spelt = "".join(GREEK.get(char, char) for char in unicodedata.normalize("NFKD", wanted))
            name = re.sub(r"^[^A-Za-z]+|_+$", "", re.sub(r"[^A-Za-z0-9]+", "_", spelt)) or "v"
            while keyword.iskeyword(name) or name in _TAKEN or name in self._names.values():
                name += "_"
            self._names[key] = name
        return self._names[key]

    def _define(self, key: object, wanted: str, code: Callable[[], str]) -> str:
        """By name, unless it may depend on a variable that is bound here."""
        if self._instance.hidden.intersection(self._bound):
            return f"({code()})"
        if key not in self._defined:
            bound, self._bound = self._bound, []
            text, self._bound = code(), bound
            self._defined.add(key)
            self.lines.append(f"{self._name(key, wanted)} = {text}")
        return self._names[key]

    def _function(self, body: Term, *variables: Symbol) -> str:
        self._bound += variables
        text = self(body)
        del self._bound[-len(variables) :]
        return f"lambda {', '.join(self._name(one, one.name) for one in variables)}: {text}"

    def _symbol(self, symbol: Symbol) -> str:
        instance, theory = self._instance, self._theory
        if symbol in self._bound:
            return self._name(symbol, symbol.name)

        def code() -> str:
            family = family_of(symbol)
            if symbol in theory.formulas:
                return self(theory.formulas[symbol])
            life = instance.lives.get(family) if family else None
            if family and life and symbol == family.mean and not life.is_stretched:
                return f"{self._aged(family.ET)}(mp.inf)"
            if symbol in instance.values:
                return number(instance.values[symbol])
            if symbol in theory.parts:
                return self(term_of(theory.parts[symbol]))
            if symbol in theory.roots:
                zero, age, near = theory.roots[symbol]
                start = f"({near * 0.999:.6g}, {near * 1.001:.6g})"
                return f"mp.findroot({self._function(term_of(zero), age)}, {start}, tol=1e-24)"
            totals = {total.ends.get(sp.oo): total for total in theory.integrals}
            if symbol not in totals:
                raise Unresolved(f"{symbol} has no value in the counterexample")
            return f"{self._aged(totals[symbol])}(mp.inf)"

        return self._define(symbol, symbol.name, code)

    def _of_lifetime(self, function: Any, family: Ageing) -> str:
        life = self._instance.lives[family]
        if life.formula is None:
            raise Unresolved("its lifetime has no formula")
        if function is family.cumulative:
            return self._function(term_of(life.formula(t / family.mean if life.is_stretched else t)), t)
        if function is family.ET:
            return f"lambda t: integral({self._aged(family.R)}, 0, t)"
        worn = self._aged(family.cumulative)
        if function is family.rate:
            return f"lambda t: mp.diff({worn}, t, h=t * mp.eps ** 0.5)"
        return f"lambda t: mp.exp(-{worn}(t))" if function is family.R else f"lambda t: -mp.expm1(-{worn}(t))"

    def _aged(self, function: Any) -> str:
        theory = self._theory

        def code() -> str:
            if function.primitive:
                return f"lambda t: mp.diff({self._aged(function.primitive)}, t, h=t * mp.eps ** 0.5)"
            if function in theory.formulas:
                return self._function(theory.formulas[function], AGE)
            if function in theory.integrals:
                return f"lambda t: integral({self._function(term_of(theory.integrals[function]), t)}, 0, t)"
            if function.family is None:
                return self._function(term_of(self._instance.functions[function]), t)
            return self._of_lifetime(function, function.family)

        return self._define(function, function.name, code)

    def _applied(self, function: str, args: tuple[Term, ...]) -> str:
        """At 0 and at infinity, a function means its limit."""
        texts = [self(arg) for arg in args]
        if texts in (["0"], ["mp.inf"]):
            return f"limit({function}, {texts[0]})"
        exact = (text if arg.symbols else f"mp.mpf({text})" for arg, text in zip(args, texts, strict=True))
        return f"{function if function.isidentifier() else f'({function})'}({', '.join(exact)})"

    def _operand(self, term: Term) -> str:
        text = self(term)
        return text if re.fullmatch(r"[\w.]+(?:\([^()]*\))?", text) else f"({text})"

    def _calculus(self, term: Term) -> str:
        op, (body, *args) = term.op, term.args
        if (
            op == "call"
            and all(arg.op == "symbol" for arg in args)
            and [one.data for one in args] == [*term.data]
        ):
            return self._operand(body)
        function = self._function(body, *(term.data if op in ("call", "inverse") else [term.data]))
        if op in ("call", "at"):
            return self._applied(function, tuple(args))
        if op == "derivative":
            return f"mp.diff({function}, {self._symbol(term.data)}, h=mp.eps ** 0.25)"
        ends = ", ".join(map(self, args))
        if op == "inverse":
            return f"inverse({function}, {self(args[0])})"
        if op == "prod":
            return f"mp.nprod({function}, [{ends}])"
        return f"{'total' if op == 'sum' else op}({function}, {ends})"

    def __call__(self, term: Term) -> str:
        op, args, data = term.op, term.args, term.data
        if op == "number":
            return str(data) if data.is_Integer else f"mp.mpf({data.p}) / {data.q}"
        if op == "symbol":
            return self._symbol(data)
        if op == "named" or (op == "function" and data == "Survival"):
            return self(args[0])
        if op == "model":
            constants = {sp.oo: "mp.inf", -sp.oo: "-mp.inf", sp.pi: "mp.pi", sp.E: "mp.e"}
            return constants[data] if data in constants else self(term_of(data))
        if op == "aged":
            return self._applied(self._aged(data), args)
        if op == "function":
            if data not in _FUNCTIONS:
                raise Unresolved(f"a script has no {data}")
            texts, heads = [self(arg) for arg in args], _FUNCTIONS[data].count("{") - 1
            return _FUNCTIONS[data].format(*texts[:heads], ", ".join(texts[heads:]))
        if op == "add":
            return " + ".join(map(self, args)).replace("+ (-1) * ", "- ").replace("+ -", "- ") or "0"
        if op == "product":
            return " * ".join(map(self._operand, args)) or "1"
        if op == "negative":
            return f"-{self._operand(args[0])}"
        if op == "root":
            return f"mp.root({self(args[0])}, {int(data)})"
        if op in ("quotient", "power"):
            first = self._operand(args[0]) if args[0].symbols else f"mp.mpf({self(args[0])})"
            return f"{first} {'/' if op == 'quotient' else '**'} {self._operand(args[1])}"
        return self._calculus(term)
