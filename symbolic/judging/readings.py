"""From the texts of a claim to its readings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sympy import Symbol

from ..latex.choices import MOST_READINGS
from ..latex.explicit import stated
from ..latex.grammar import parse, tokens_in
from ..latex.reader import definition_head, lone_name, read_definition, read_statement, tokens_of
from ..latex.syntax import Name, Unreadable, all_of
from ..lifetimes.ageing import family_of
from ..models.records import Claim
from .ages import by_scope_of_ages
from .caveats import by_convention, with_caveats, with_finite_mean
from .chosen import makes_lifetime, own_parameters, with_definitions
from .reading import Reading, unfolded
from .shapes import by_range_of_shapes
from .theory import Theory


def printed_readings(claim: Claim, theory: Theory) -> list[Reading]:
    """Every ordinary reading of the print, the most usual first, with the assumptions as written."""
    scope = theory.extended()
    for text in claim.symbols:
        scope.words.add(text.partition("_")[0] if text[:2].isalpha() else "ET")
        named = lone_name(parse(tokens_of(text, scope), text))
        if named is None:
            raise Unreadable("a symbol is a single name", text, 0)
        (scope.declare_function if named[1] else scope.declare)(named[0].name)
    found = [own_parameters(claim, Reading(scope, scope.premises))]
    for step, texts in (
        (_defined, _in_order_of_use(claim.let, scope)),
        (_assumed, claim.assume),
        (_concluded, [claim.formula]),
    ):
        for text in texts:
            found = [later for reading in found for later in step(reading, text)]
            if len(found) > MOST_READINGS:
                raise Unreadable("it can be read in too many ways, as a/bc can; add brackets", text, 0)
    return found


def readings_of(claim: Claim, theory: Theory) -> list[Reading]:
    """Also with each assumption about an age taken at that age, and at every age."""
    printed = (
        with_caveats(claim, with_definitions(unfolded(one))) for one in printed_readings(claim, theory)
    )
    scoped = [
        reading
        for one in printed
        for ranged in by_range_of_shapes(one)
        for reading in ([ranged] if theory.of_document else by_scope_of_ages(ranged))
    ]
    return scoped + [
        usual for reading in scoped for usual in (*by_convention(reading), *with_finite_mean(reading))
    ]


def _in_order_of_use(definitions: Sequence[str], theory: Theory) -> list[str]:
    """A paper says "where λ = 0.001" afterwards. A model's name keeps its meaning until it is defined."""
    if theory.of_document:
        return list(definitions)
    heads = {text: definition_head(text, theory) for text in definitions}

    def is_free(text: str) -> bool:
        head, variables, _ = heads[text]
        own = None if head.name in theory.defined else theory.own(head.name, {})
        is_rate = head.name == Name("lambda")
        return not variables if is_rate else own is None or (theory.has_free_letters and own.body is None)

    ordered: list[str] = []

    def place(text: str, waiting: frozenset[str]) -> None:
        if text in ordered or text in waiting:
            return
        wanted = _names_in_body(text, theory) - {heads[other][0].name for other in (*ordered, text)}
        for other in definitions:
            if heads[other][0].name in wanted and is_free(other):
                place(other, waiting | {text})
        ordered.append(text)

    for text in definitions:
        place(text, frozenset())
    return ordered


def _names_in_body(definition: str, theory: Theory) -> set[Name]:
    _, variables, body = definition_head(definition, theory)
    return {token.name for token in tokens_in(body)} - {variable.name for variable in variables}


def _defined(reading: Reading, text: str) -> Iterator[Reading]:
    theory = reading.theory
    token, variables, _ = definition_head(text, theory)
    own = None if variables or token.name in theory.defined else theory.own(token.name, {})
    if own and isinstance(own.value, Symbol) and (own.value in theory.parameters() or family_of(own.value)):
        # The derived quantities hold this parameter too, so the definition must reach them.
        yield from _assumed(reading, text)
        return
    name, parsed = read_definition(text, theory)
    for one in parsed:
        later = reading.after(one)
        later.theory.define(name, one.content)
        if (
            theory.has_free_letters
            and not theory.of_document
            and name in (Name("f"), Name("F"))
            and len(variables) == 1
            and not makes_lifetime(later, name)
        ):
            # It is the f of calculus, and takes any argument.
            later.theory.define(name, replace(one.content, of_ages=bool(one.content.body.age_functions)))
        yield later


def _assumed(reading: Reading, text: str) -> Iterator[Reading]:
    for parsed in read_statement(text, reading.theory):
        yield replace(reading.after(parsed), premises=all_of(reading.premises, parsed.content))


def _concluded(reading: Reading, text: str) -> Iterator[Reading]:
    for parsed in read_statement(text, reading.theory):
        yield replace(
            reading.after(parsed), conclusion=parsed.content, formula=text, read_as=stated(parsed.content)
        )
