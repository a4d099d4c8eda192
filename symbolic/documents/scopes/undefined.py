"""Functions for which a document gives no formula."""

from __future__ import annotations

from dataclasses import replace

from ...latex.syntax import Name
from ...models.records import Claim
from ..marks import CALCULUS
from ..statements.dialect import Dialect
from ..statements.names import Key, head_of, tokens_in, uses
from ..statements.quantities import label


def with_undefined(claim: Claim, undefined: set[Name], dialect: Dialect) -> Claim:
    """Where no calculus acts on them, the values of these functions are unknowns like any other."""
    using = [
        text
        for text in (claim.formula, *claim.let, *claim.assume)
        if any(token.name in undefined for token in tokens_in(text))
    ]
    heads = (head_of(text.partition("=")[0].strip()) for text in using if text in claim.let)
    if any(map(CALCULUS.search, using)) or any(head and head.variables for head in heads):
        return replace(
            claim, symbols=(*claim.symbols, *(f"{Key(name).text}(t)" for name in sorted(undefined)))
        )
    slopes: list[str] = []

    def flat(text: str) -> str:
        while calls := [(one, bracket) for one, bracket in uses(text) if bracket and one.name in undefined]:
            token, bracket = calls[-1]
            printed = text[token.start : token.end] + text[bracket[0].start : bracket[-1].end]
            name = Key(Name(token.name.base, f"{token.name.accent}{label(printed)}")).text
            slopes.extend([name] * token.primes)
            power = text[token.end : bracket[0].start].replace(r"\left", "")
            rest = dialect.named(name, dialect.theirs(printed)).rstrip() + power
            text = text[: token.start] + rest + text[bracket[-1].end :]
        return text.strip()

    let, assume = (tuple(map(flat, texts)) for texts in (claim.let, claim.assume))
    return replace(
        claim,
        formula=flat(claim.formula),
        let=let,
        assume=assume,
        symbols=(*claim.symbols, *dict.fromkeys(slopes)),
    )
