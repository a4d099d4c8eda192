"""Passes over a formula's tokens: compound names, brackets, and the gaps between formulas."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import replace
from itertools import pairwise

from .. import limits
from ..inputs.units import without_units
from .spellings import PAIRS
from .syntax import Name, Token, Unreadable

_EVALUATED = re.compile(
    r"(\\left\s*\.)((?:(?!\\left\s*\.).)*?)(\\right\s*(?:\||\\r?vert))(?=\s*[_^])", re.DOTALL
)
_IN_OPERAND = {"NAME", "OPEN", "FUNCTION"}
_NEEDS_OPERAND = {"REL", "LOGIC", "AND", "OR", "SIGN", "MULOP", "COMMA", "FOR", "GAP", "GIVEN"}


def normalised(text: str) -> str:
    """With plain letters, no units, and `\\left. ... \\right|_a` in brackets. Positions stay true."""
    text = without_units(text if text.isascii() else "".join(map(_plain_letter, text)))[0]
    return _EVALUATED.sub(lambda m: "(".rjust(len(m[1])) + m[2] + ")".ljust(len(m[3]) - 1) + "|", text)


def _plain_letter(char: str) -> str:
    plain = unicodedata.normalize("NFKC", char)
    styled = ord(char) >= 0x1D400 or char in "µℎϵϕϑ"
    return plain if styled and len(plain) == 1 else char


def expectations(tokens: list[Token]) -> list[Token]:
    """`E T_2` and `E[T_2]` are the one name ET_2."""
    for k in reversed(range(len(tokens) - 1)):
        if tokens[k].name != Name("E") or tokens[k].primes:
            continue
        bracket = tokens[k + 1].kind == "OPEN"
        inner = tokens[k + 1 + bracket : k + 6 + bracket]
        if not inner or inner[0].name.base != "T":
            continue
        kinds = [token.kind for token in inner[1:]]
        length = 4 if kinds[:4] == ["OPEN", "NAME", "CLOSE", "CLOSE"] and bracket else 1
        if bracket and kinds[length - 1 : length] != ["CLOSE"]:
            continue
        kept = [
            replace(inner[0], value="ET", start=tokens[k].start, name=inner[0].name._replace(base="ET")),
            *inner[1:length],
        ]
        kept[-1].end = tokens[k + length + 2 * bracket].end
        tokens[k : k + 1 + length + 2 * bracket] = kept
    return tokens


def approaches(tokens: list[Token]) -> list[Token]:
    """`x ↓ 0` is `x → 0⁺`, and where `Δt` tends to something it is one name."""
    for arrow, target in pairwise(tokens):
        if arrow.value in ("↓", "↑"):
            if target.kind == "NUMBER" and "^" not in target.value:
                target.value += "^+" if arrow.value == "↓" else "^-"
            arrow.value = "→"
    steps = [k for k in range(len(tokens) - 1) if tokens[k].name == Name("Delta") and tokens[k + 1].name.base]
    moving = {tokens[k + 1].name for k in steps if [token.value for token in tokens[k + 2 : k + 3]] == ["→"]}
    for k in reversed([k for k in steps if tokens[k + 1].name in moving]):
        letter = tokens.pop(k + 1)
        tokens[k] = replace(tokens[k], name=Name("Delta", letter.name.base), end=letter.end)
    return tokens


def slashed_derivatives(tokens: list[Token]) -> list[Token]:
    """`dR(t)/dt` and `d/dt` become fractions."""

    def is_d(k: int) -> bool:
        return k < len(tokens) and tokens[k].name == Name("d") and not tokens[k].primes

    for slash in reversed(range(1, len(tokens) - 2)):
        if tokens[slash].value != "/" or not is_d(slash + 1) or tokens[slash + 2].kind != "NAME":
            continue
        first, depth = slash - 1, 0
        while first >= 0:
            depth += {"CLOSE": 1, "OPEN": -1}.get(tokens[first].kind, 0)
            if depth < 0 or (not depth and (is_d(first) or tokens[first].kind not in _IN_OPERAND)):
                break
            first -= 1
        if first >= 0 and not depth and is_d(first):
            start, (left, right), end = (
                tokens[first].start,
                (tokens[slash].start, tokens[slash].end),
                tokens[slash + 2].end,
            )
            tokens[first : slash + 3] = [
                *(Token("FRAC", r"\frac", start, start), Token("OPEN", "{", start, start)),
                *tokens[first:slash],
                *(Token("CLOSE", "}", left, left), Token("OPEN", "{", right, right)),
                *tokens[slash + 1 : slash + 3],
                Token("CLOSE", "}", end, end),
            ]
    return tokens


def bracketed(tokens: list[Token], text: str) -> list[Token]:
    """Check that brackets pair up, and keep row and cell marks inside matrices only."""
    result: list[Token] = []
    stack: list[Token] = []
    intervals: set[int] = set()
    for k, token in enumerate(tokens):
        in_matrix = bool(stack) and stack[-1].kind == "BEGIN"
        if token.kind == "BAR":
            closes = stack and stack[-1].value == "|" and result[-1].kind not in _NEEDS_OPERAND | {"OPEN"}
            token.kind = "CLOSE" if closes else _role_of_bar(tokens[k + 1 :], bool(stack))
        if token.value in ("(", "[") and result and result[-1].value == "∈":
            intervals.add(token.start)
        if token.kind in ("OPEN", "BEGIN"):
            stack.append(token)
            if len(stack) > limits.NESTING:
                raise Unreadable(f"nested deeper than the limit of {limits.NESTING}", text, token.start)
        elif token.kind in ("CLOSE", "END"):
            half_open = bool(stack) and stack[-1].start in intervals and token.value in (")", "]")
            if not half_open and (not stack or PAIRS.get(stack[-1].value, stack[-1].value) != token.value):
                raise Unreadable("this bracket closes none of its kind", text, token.start)
            stack.pop()
            if token.kind == "END" and result[-1].kind == "ROW":
                result.pop()
        elif token.kind in ("GAP", "ROW", "CELL") and not (in_matrix and token.kind != "GAP"):
            if stack or token.kind == "CELL":
                continue
            token.kind = "GAP"
        result.append(token)
    if stack:
        raise Unreadable("this bracket is never closed", text, stack[-1].start)
    return result


def _role_of_bar(rest: list[Token], enclosed: bool) -> str:
    """It marks limits, opens an absolute value, or stands alone in a bracket before a condition."""
    if rest and rest[0].kind in ("UNDER", "CARET"):
        return "AT"
    depth = 0
    for token in rest:
        depth += {"OPEN": 1, "CLOSE": -1}.get(token.kind, 0)
        if depth < 0 or (token.kind == "BAR" and not depth):
            return "GIVEN" if depth < 0 and enclosed else "OPEN"
    return "OPEN"


def separated(tokens: list[Token]) -> list[Token]:
    """Drop an equation number and final punctuation. A wide gap between operands separates two formulas."""
    numbered = [token.kind for token in tokens[-3:]] == ["OPEN", "NUMBER", "CLOSE"] and len(tokens) > 3
    if numbered and tokens[-4].kind in ("GAP", "STOP", "COMMA") and tokens[-3].value == "(":
        tokens = tokens[:-3]
    while tokens and tokens[-1].kind in ("GAP", "STOP", "COMMA"):
        tokens.pop()
    result: list[Token] = []
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        if token.kind != "GAP":
            # An operator repeated after a line break counts once.
            if not (
                result
                and result[-1].kind == "GAP"
                and token.kind in ("REL", "SIGN", "MULOP")
                and result[-2].key == token.key
                and token.value != "-"
            ):
                result.append(token)
        elif result and following and result[-1].kind in _NEEDS_OPERAND:
            if result[-1].kind != "GAP":
                result.append(token)
        elif result and following and following.kind not in _NEEDS_OPERAND | {"PHRASE"}:
            result.append(replace(token, kind="COMMA", value=","))
    return [token for token in result if token.kind != "GAP"]
