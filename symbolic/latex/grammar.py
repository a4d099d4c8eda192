"""The grammar of a formula. It only finds the structure: whether `a (b)` is a call is for the vocabulary."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import lark

from .syntax import Span, Token, Unreadable

_GRAMMAR = """
?start: logic
?logic: list (LOGIC list)*
?list: either (COMMA either)*
?either: both (OR both)*
?both: relation (AND relation)*
?relation: sum (REL sum)* | sum PHRASE -> said
sum: SIGN? term (SIGN SIGN? term)*
term: factor ((MULOP SIGN?)? factor)*
factor: atom ((CARET | UNDER) SIGN? argument | POSTFIX)*
?atom: argument | BIG | FUNCTION | AT | SET | fraction | root | matrix
?argument: NUMBER | NAME | INFINITY | group
group: OPEN logic CLOSE | OPEN sum OVER sum CLOSE | OPEN logic GIVEN logic CLOSE
fraction: FRAC argument argument
root: SQRT argument | ROOT group argument
matrix: BEGIN row (ROW row)* END
row: (sum | DOTS) (CELL (sum | DOTS))*
%declare LOGIC COMMA OR AND REL PHRASE SIGN MULOP CARET UNDER BIG FUNCTION NUMBER NAME INFINITY
%declare OPEN CLOSE OVER FRAC SQRT BEGIN END ROW CELL DOTS POSTFIX AT SET GIVEN ROOT
"""


@dataclass(slots=True)
class Node:
    kind: str
    children: list[Any]
    start: int
    end: int


def span(part: Node | Token) -> Span:
    return part.start, part.end


class _Tokens(lark.lexer.Lexer):
    def __init__(self, configuration: object):
        pass

    def lex(self, tokens: list[Token]) -> Any:  # type: ignore[override]
        return (lark.Token(token.kind, token) for token in tokens)


class _Nodes(lark.Transformer):
    def __default__(self, rule: str, children: list[Any], meta: object) -> Any:
        if rule.startswith("_"):
            return lark.Tree(rule, children)
        parts = [child.value if isinstance(child, lark.Token) else child for child in children]
        return Node(str(rule), parts, parts[0].start, max(part.end for part in parts))


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer=_Tokens, transformer=_Nodes())


def parse(tokens: list[Token], text: str) -> Any:
    if not tokens:
        raise Unreadable("the formula is empty", text, 0)
    try:
        tree: Any = _parser().parse(tokens)
    except lark.UnexpectedToken as error:
        token = error.token.value
        if not isinstance(token, Token):
            raise Unreadable("the formula ends too soon", text, tokens[-1].end) from None
        reason = (
            "terms left out as dots cannot be read"
            if token.kind == "DOTS"
            else f"'{text[token.start : token.end]}' cannot stand here"
        )
        raise Unreadable(reason, text, token.start) from None
    return tree.value if isinstance(tree, lark.Token) else tree


def alone(part: Any) -> Any:
    """The one atom that `part` consists of, through invisible braces; otherwise `part` itself."""
    while isinstance(part, Node):
        if part.kind in ("sum", "term", "factor") and len(part.children) == 1:
            part = part.children[0]
        elif (
            part.kind == "group"
            and len(part.children) == 3
            and part.children[0].value == "{"
            and isinstance(inner := alone(part.children[1]), Token)
        ):
            return inner
        else:
            break
    return part


def is_bracket(part: Any, openings: str = "(") -> bool:
    """Whether it is one thing between brackets of these kinds."""
    return part.kind == "group" and len(part.children) == 3 and part.children[0].value[-1] in openings


def listed(group: Node) -> list[Any]:
    """What stands between the commas of a bracket."""
    inner = group.children[1]
    return inner.children[::2] if inner.kind == "list" else [inner]


def tokens_in(part: Any) -> Iterator[Token]:
    if isinstance(part, Token):
        yield part
    else:
        for child in part.children:
            yield from tokens_in(child)


@dataclass(slots=True)
class Item:
    """One factor of a term, with the operator before it: `*`, `/`, or nothing for juxtaposition."""

    op: str
    negative: bool
    atom: Any
    scripts: list[tuple[str, bool, Any]]
    start: int
    end: int


def items_of(term: Node) -> list[Item]:
    items, op, negative = [], "", False
    for child in term.children:
        if child.kind == "MULOP":
            op = child.value
        elif child.kind == "SIGN":
            negative = child.value == "-"
        else:
            scripts, mark, minus = [], "", False
            for part in child.children[1:]:
                if part.kind == "POSTFIX":
                    scripts.append((part.value, False, part))
                elif part.kind in ("CARET", "UNDER", "SIGN"):
                    mark, minus = (mark, part.value == "-") if part.kind == "SIGN" else (part.value, False)
                else:
                    scripts.append((mark, minus, part))
            items.append(Item(op, negative, alone(child.children[0]), scripts, child.start, child.end))
            op, negative = "", False
    return items
