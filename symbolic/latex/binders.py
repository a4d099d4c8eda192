"""Operators that bind a variable: limits, sums, integrals, and brackets with limits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sympy import Symbol

from .. import limits
from ..calculus.values import Unresolved
from ..lifetimes.ageing import family_of
from .choices import Option
from .grammar import Item, alone, is_bracket, tokens_in
from .scopes import as_item, is_differential, item_tokens, reach
from .syntax import Name, Token
from .terms import (
    INFINITY,
    ONE,
    Term,
    bare,
    constant,
    differentiated,
    from_model,
    minus,
    negative,
    subterms,
    whole_number,
)
from .vocabulary import Ambiguous, Meaning

if TYPE_CHECKING:
    from .expressions import Expressions


def _limits(reader: Expressions, item: Item) -> dict[str, Any]:
    """The subscript and the superscript, each with its sign."""
    scripts = {mark: (minus_sign, part) for mark, minus_sign, part in item.scripts}
    if len(scripts) != len(item.scripts) or "_" not in scripts or scripts.keys() - {"_", "^"}:
        raise reader.fail(f"{getattr(item.atom, 'value', 'this bracket')} needs its limits", item)
    return scripts


def _signed(reader: Expressions, script: tuple[bool, Any]) -> Term:
    return negative(reader.scalar(script[1])) if script[0] else reader.scalar(script[1])


def _relation(part: Any) -> tuple[Any, str, Any]:
    """The parts of a subscript such as `i = 1`; a plain one has no operator."""
    part = alone(part)
    part = part.children[1] if part.kind == "group" else part
    if part.kind == "relation" and len(part.children) == 3:
        return alone(part.children[0]), part.children[1].value, part.children[2]
    return alone(part), "", None


def _known(reader: Expressions, token: Token) -> Meaning:
    try:
        return reader.vocabulary.lookup(token.name, {}) or Meaning()
    except (Ambiguous, Unresolved):
        return Meaning()


def variable_of(reader: Expressions, token: Any) -> Symbol:
    """A letter that is a symbol stays that symbol, so that definitions and the model's names follow."""
    if token.kind != "NAME":
        raise reader.fail("a variable is needed here", token)
    known = _known(reader, token)
    is_plain = isinstance(known.value, Symbol) and not known.derived and not family_of(known.value)
    return (
        known.value if is_plain and not reader.vocabulary.is_tied(known.value) else Symbol(f"{token.name}'")
    )


def operand_of(reader: Expressions, body: list[Item]) -> Term:
    return reader.not_matrix(reader.product(body), body[0]) if body else ONE


def _bound(reader: Expressions, token: Token, body: list[Item], running: bool = True) -> tuple[Symbol, Term]:
    variable, known, count = variable_of(reader, token), _known(reader, token), len(reader.used)
    vocabulary = reader.vocabulary
    is_parameter = variable in set(vocabulary.parameters()) - vocabulary.ages
    with reader.binding(
        variables={token.name: variable}, running=variable if running and not is_parameter else None
    ):
        operand = operand_of(reader, body)
    # A probability, a mean or a derived quantity cannot move while the model's other names stand still.
    is_bound_up = (
        known.value != variable and not known.is_function and bool(getattr(known.value, "free_symbols", ()))
    )
    follows = any(map(family_of, operand.symbols)) or any(
        one.derived or one.body is not None for _, one in reader.used[count:]
    )
    if (is_bound_up and follows) or (is_parameter and operand.symbols & vocabulary.roots.keys()):
        raise Unresolved(
            f"other names here depend on {token.name} in a way that is not followed; write them out"
        )
    return variable, operand


def limit_of(reader: Expressions, approach: Any, body: list[Item]) -> Term:
    """`approach` is parsed from text such as `x \\to 0^+`."""
    index, op, target = _relation(approach)
    if op != "→":
        raise reader.fail("a limit needs its variable and its point, as in x \\to 0", approach)
    variable, operand = _bound(reader, index, body)
    marks = [token.value[-1] for token in tokens_in(target) if token.kind == "NUMBER" and "^" in token.value]
    side = {"+": 1, "-": -1}[marks[0]] if marks else 0
    point = reader.scalar(target)
    if (
        not side
        and whole_number(point) == 0
        and variable in reader.vocabulary.ages | reader.vocabulary.positive
    ):
        side = 1
    return Term("limit", (operand, point, constant(side)), variable)


def read_limit(reader: Expressions, item: Item, body: list[Item]) -> Term:
    scripts = _limits(reader, item)
    if "^" in scripts:
        raise reader.fail("these limits cannot be read", item)
    return limit_of(reader, scripts["_"][1], body)


def read_series(reader: Expressions, item: Item, body: list[Item]) -> Term:
    scripts, kind = _limits(reader, item), item.atom.value[1:]
    index, op, start = _relation(scripts["_"][1])
    if index.kind != "NAME":
        raise reader.fail("these limits cannot be read", index)
    indices: Sequence[int | str]
    if (op == "=" and "^" in scripts) or (op == "≥" and "^" not in scripts):
        ends = reader.scalar(start), _signed(reader, scripts["^"]) if op == "=" else INFINITY
        first, last = map(whole_number, ends)
        if first is None or last is None or first < 0:
            for symbol in ends[0].symbols | ends[1].symbols:
                reader.mark(reader.counts, from_model(symbol))
            variable, operand = _bound(reader, index, body, running=False)
            return Term(kind, (operand, *ends), variable)
        if last - first >= limits.SUM_TERMS:
            raise reader.fail(f"the limits must be at most {limits.SUM_TERMS} apart", item)
        indices = range(first, last + 1)
    else:
        indices = _states(reader, item, op, start) if "^" not in scripts else []
        if not indices:
            raise reader.fail("these limits cannot be read", item)
    terms = []
    for value in indices:
        with reader.binding({index.name.base: value}):
            terms.append(operand_of(reader, body))
    return Term("add" if kind == "sum" else "product", tuple(terms))


def _states(reader: Expressions, item: Item, op: str, other: Any) -> list[str]:
    """The states that `i`, `i \\in S` or `i \\ne j` runs over."""
    states = list(reader.vocabulary.labels)
    if op != "≠":
        return states if not op or (op == "∈" and getattr(alone(other), "name", None) == Name("S")) else []
    left_out = reader.quoted(other).replace(" ", "")
    left_out = str(reader.indices.get(left_out, left_out))
    if states and left_out not in states:
        raise reader.fail("this is not a state", other)
    return [state for state in states if state != left_out]


def read_integral(reader: Expressions, items: list[Item], k: int) -> tuple[Term, int]:
    scripts = _limits(reader, items[k])
    _, j = reach([(False, items)], 0, k)
    if not j or "^" not in scripts or items[k + 1].op or items[j].op == "/":
        raise reader.fail("an integral needs both limits and a differential such as dt", items[k])
    token, end = _measure(reader, items, j)
    # What follows the differential belongs to the integrand as far as it holds the variable.
    stop = end
    for later in range(end, len(items)):
        if items[later].atom.kind == "BIG" and _is_inner(items[k], items[later:], token):
            return _nested(reader, items, k, j, end)
        if items[later].atom.kind == "BIG" or (j > k + 1 and is_differential(items, later)):
            break
        if any(one.name == token.name for one in item_tokens(items[later])):
            stop = later + 1
    if stop > end and items[end].op != "/" and j > k + 1:
        stop = end
    if end < len(items) and items[end].op == "/" and j == k + 1:
        stop = max(stop, end + 1)
    variable, integrand = _bound(reader, token, items[k + 1 : j])
    factors = [integrand] if j > k + 1 else []
    if items[j + 1].atom is not token or items[j + 1].scripts:
        factors.append(differentiated(_bound(reader, token, items[j + 1 : end])[1], variable))
    if stop > end:
        factors.append(_bound(reader, token, items[end:stop])[1])
    integrand = Term("product", tuple(factors)) if len(factors) != 1 else factors[0]
    ends = _signed(reader, scripts["_"]), _signed(reader, scripts["^"])
    if any(
        term.of_ages and bare(term.args[1]).data == variable
        for term in subterms(integrand)
        if term.op == "call"
    ):
        for one in ends:
            reader.mark(reader.ages, one)
    return Term("integral", (integrand, *ends), variable), stop


def _is_inner(outer: Item, rest: list[Item], variable: Token) -> bool:
    """As in ∫₀¹ dx ∫₀ˣ dy, where the second integral holds the variable of the first, unbound."""

    def holds(item: Item) -> bool:
        return any(token.name == variable.name for token in item_tokens(item))

    rebound = any(is_differential(rest, k) and holds(rest[k + 1]) for k in range(len(rest)))
    return not holds(outer) and not rebound and any(map(holds, rest))


def _nested(reader: Expressions, items: list[Item], k: int, differential: int, end: int) -> tuple[Term, int]:
    """With the differential moved behind the inner operator."""
    inner = as_item([(False, items[end:])])
    moved = [*items[k:differential], inner, *items[differential:end]]
    return read_integral(reader, moved, 0)[0], len(items)


def _measure(reader: Expressions, items: list[Item], j: int) -> tuple[Token, int]:
    """The variable of the differential at item j, as in dt, dF(t) or d(t^2), and where that ends."""
    first = items[j + 1].atom
    if first.kind == "NAME":
        known = (
            None if first.name in reader.variables else reader.vocabulary.lookup(first.name, reader.indices)
        )
        if known is None or known.body is None or not (known.of_ages or known.value is None):
            return first, j + 2
        if j + 2 == len(items) or items[j + 2].op or not is_bracket(items[j + 2].atom):
            raise reader.fail(f"give the variable, as in d{first.name}(t)", first)
    end = j + 2 if first.kind == "group" else j + 3
    names = [token for token in tokens_in(items[end - 1].atom) if token.kind == "NAME"]
    letters = names if len(names) == 1 else [token for token in names if token.name in map(Name, "tusxy")]
    if len({token.name for token in letters}) != 1:
        raise reader.fail("this differential cannot be read", items[j])
    return letters[0], end


def start_of_evaluated(items: list[Item], bar: int) -> int:
    """A bar with limits acts on its term, back to an earlier bar."""
    return max((k + 1 for k in range(bar) if items[k].atom.kind == "AT"), default=0)


def evaluated(reader: Expressions, item: Item) -> Term:
    """`[F(t)]_a^b`, `F(t) |_{t=a}^{b}` or `g'(x) |_{x=0}`."""
    scripts = _limits(reader, item)
    body = (
        item.atom.children[0]
        if item.atom.kind == "evaluated"
        else [replace(item, op="", negative=False, scripts=[])]
    )
    token, values = None, {}
    for mark, script in scripts.items():
        name, op, value = _relation(script[1])
        token = name if op else token
        values[mark] = reader.scalar(value) if op in ("=", "→") else _signed(reader, script)
    token = token or _sole_variable(reader, item, body)
    variable, operand = _bound(reader, token, [replace(body[0], op=""), *body[1:]])
    at = {mark: Term("at", (operand, value), variable) for mark, value in values.items()}
    return minus(at["^"], at["_"]) if "^" in at else at["_"]


def _sole_variable(reader: Expressions, item: Item, body: list[Item]) -> Token:
    inside = {token.name: token for one in body for token in item_tokens(one) if token.kind == "NAME"}
    in_limits = {token.name for _, _, part in item.scripts for token in tokens_in(part)}
    usual = [name for name in map(Name, "txusy") if name in inside]
    candidates = [name for name in usual if name not in in_limits] or usual
    if not candidates:
        raise reader.fail("say which variable takes these limits, as in _{t=0}", item)
    options = (Option(f"the limits of the bracket read as those of {name}") for name in candidates)
    return inside[
        candidates[reader.choices.choose(("limits", item.start), *options) if len(candidates) > 1 else 0]
    ]
