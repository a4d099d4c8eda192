"""An author's letters in place of ours, in both directions."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from ..errors import InputError, located, unknown
from .lexer import tokenize
from .spellings import GREEK, GREEK_NAMES
from .syntax import Name, Token, Unreadable
from .typeset import as_text, spelt

# A letter of ours that the author has taken moves to the first of these that is free.
_SUBSTITUTES = {"h": "psi phi eta", "t": "u v y", "mu": "m theta", "R": "S", "T": "D", "x": "y", "s": "u"}
_CAPITALS, _SMALL = "K D N Y Z J O X", "xi zeta omega kappa chi rho sigma psi eta"
# A letter that we no longer use is free for the author. Inside, it is kept apart from ours by this accent.
_FREED = "breve"
_ATOM = r"(?:ET|[A-Za-zα-ωΑ-Ω])\u0306?(?:[₀-₉ᵢ]+|_\{[\w,]+\}|_[^\W_]+)?[′*]?(?:\((?:[a-z∞]\*?|0⁺?)\))?"
_TERM = rf"(?:{_ATOM}|\d+)"
_MATHEMATICS = re.compile(rf"(?<![\w'’/-]){_ATOM}(?: [=−+/] {_TERM})*(?![\w'’-]|/[A-Z])")
_ARTICLE = re.compile(r"[Aa] (?!(?:is|and|to|counts|makes|solves)\b)[\w(]")


def _form(name: Name) -> tuple[str, bool, str]:
    return name.base, bool(name.sub), name.accent


class Notation:
    """`given` maps our names to LaTeX. `known` are the model's own, as LaTeX with any subscript.

    A name in `follows` is a second one for the same thing, and takes the letter given to the first.
    """

    def __init__(
        self,
        given: Mapping[str, str] | None = None,
        known: Iterable[str] = (),
        words: Collection[str] = ("ET",),
        labels: Collection[str] = (),
        follows: Mapping[str, str] | None = None,
    ):
        self.given, self._words, self._labels = dict(given or {}), {*words}, labels
        self._known = {token.name._replace(star=False) for text in known for token in self._names(text)}
        self._forms = set(map(_form, self._known))
        self._theirs: dict[Name, Name] = {}
        self._follows: dict[Name, Name] = {}
        for key, text in self.given.items():
            with located(key):
                ours = self._key(key)
                self._theirs[ours] = self._letter(ours, text)
        self._words |= {
            name.base for name in self._theirs.values() if len(name.base) > 1 and name.base not in GREEK_NAMES
        }
        self._make_room()
        self._follows = {
            Name(second): self._theirs[Name(first)]
            for second, first in (follows or {}).items()
            if Name(first) in self._theirs and Name(second) not in self._theirs
        }

    def __bool__(self) -> bool:
        return bool(self.given)

    @property
    def words(self) -> Collection[str]:
        return self._words

    @property
    def spelt(self) -> dict[str, str]:
        """The table as it was understood, without any text of the user's."""
        keys = map(self._key, self.given)
        return {str(key): spelt(Token("NAME", "", 0, 0, self._theirs[key])) for key in keys}

    def _tokens(self, text: str) -> list[Token]:
        try:
            return tokenize(text, self._words, self._labels)
        except Unreadable:
            return []

    def _names(self, text: str) -> list[Token]:
        return [token for token in self._tokens(text) if token.kind == "NAME"]

    def _key(self, key: str) -> Name:
        spelling = "".join(GREEK.get(char, char) for char in re.sub(r"[\\{} ]", "", key)).replace(
            "lamda", "lambda"
        )
        base, _, sub = re.sub(r"^([A-Za-z]+)(\d+)$", r"\1_\2", spelling).partition("_")
        if (base, bool(sub), "") in self._forms or any(base == form[0] for form in self._forms if not sub):
            return Name(base, sub.replace("_", ","))
        raise unknown("name", key, sorted({name.base for name in self._known}))

    def _letter(self, ours: Name, text: str) -> Name:
        tokens = self._tokens(
            rf"\mathrm{{{text}}}"
            if re.fullmatch("[A-Za-z]{2,}", text) and text not in GREEK_NAMES
            else "\\" * (text in GREEK_NAMES) + text
        )
        if len(tokens) != 1 or tokens[0].kind != "NAME" or tokens[0].primes or tokens[0].name.star:
            raise InputError(f"'{text}' is not one name, such as \\tau, C_p or \\bar F")
        name = tokens[0].name
        if name.sub and not ours.sub and (ours.base, True, "") in self._forms:
            raise InputError(f"takes subscripts of its own, so give a letter without one, not '{text}'")
        if name == Name("e") or (name == Name("d") and (ours.base, False, "") in self._forms):
            raise InputError(f"'{text}' would be read as the usual e or d; choose another letter")
        return name

    def _make_room(self) -> None:
        """Moves our letters that the author uses for something else."""
        moved: dict[str, str] = {}
        renamed = {name: self.theirs(name) for name in self._known | {one for one in self._theirs if one.sub}}
        by_author = {
            name: new for name, new in sorted(renamed.items()) if new != name or name in self._theirs
        }

        def clash(first: Name, second: Name) -> bool:
            is_general = any(set(one.sub) <= set("ij,") for one in (first, second))
            return _form(first) == _form(second) and (is_general or first.sub == second.sub)

        for name, new in by_author.items():
            for other in (one for one in by_author if one.base != name.base and clash(by_author[one], new)):
                raise InputError(f"{other.base} and {name.base} cannot both be written {new.base}")
        taken = {name.base for name in (*renamed, *renamed.values())}
        for name in sorted(self._known - by_author.keys()):
            if name.base not in moved and any(clash(name, new) for new in by_author.values()):
                pool = f"{_SUBSTITUTES.get(name.base, '')} {_CAPITALS * name.base.isupper()} {_SMALL}".split()
                moved[name.base] = next(letter for letter in pool if letter not in taken)
                self._theirs[Name(name.base)] = Name(moved[name.base])
                taken.add(moved[name.base])

    def theirs(self, name: Name) -> Name:
        if name.accent == _FREED:
            return name._replace(accent="")
        if same := self._follows.get(name._replace(star=False)):
            return same._replace(star=name.star)
        if name.accent:
            return (
                name._replace(base=new.base)
                if (new := self._theirs.get(Name(name.base))) and not (new.accent or new.sub)
                else name
            )
        if new := self._theirs.get(Name(name.base, name.sub)):
            return new._replace(star=name.star) if name.sub or _form(name) in self._forms else name
        new = self._theirs.get(Name(name.base))
        return new._replace(sub=name.sub, star=name.star) if new and _form(name) in self._forms else name

    def ours(self, name: Name) -> Name:
        if name.accent and name in self._known and self.theirs(name) == name:
            return name
        for own, new in sorted(self._theirs.items(), key=lambda pair: not pair[0].sub):
            guesses = (own, own._replace(sub=name.sub), own._replace(sub=name.sub, accent=name.accent))
            for guess in (one._replace(star=name.star) for one in guesses if new.base == name.base):
                if guess != name and self.theirs(guess) == name:
                    return guess
        return name

    def _rewritten(self, text: str, rename: Callable[[Name], Name]) -> str:
        tokens = self._tokens(text) if self else []
        for k, token in reversed(list(enumerate(tokens))):
            # In T ∈ IFR the letter is the lifetime, whatever else it stands for.
            is_lifetime = token.name == Name("T") and tokens[k + 1 : k + 2] and tokens[k + 1].kind == "PHRASE"
            if token.kind == "NAME" and not is_lifetime and (new := rename(token.name)) != token.name:
                left, right, letter = text[: token.start], text[token.end :], spelt(replace(token, name=new))
                letter = f"{{{letter}}}" if left.rstrip().endswith(("^", "_")) else letter
                text = left + " " * left[-1:].isalpha() + letter + " " * right[:1].isalpha() + right
        return text

    def in_theirs(self, latex: str) -> str:
        return self._rewritten(latex, self.theirs)

    def _is_freed(self, name: Name) -> bool:
        return not name.accent and self.ours(name) == name != self.theirs(name)

    def _is_renumbered(self, name: Name) -> bool:
        """Such as z_i where z_1 is written z_2: no one name of ours stands for it."""
        bases = (
            new.base for own, new in self._theirs.items() if own.sub and new.sub.replace(",", "").isdigit()
        )
        return bool(re.search(r"\b[i-n]\b", name.sub)) and name.base in bases

    def own_names(self, texts: Iterable[str], declared: Iterable[str]) -> set[Name]:
        """Our former letters that a claim declares, or uses beside the ones that replace them."""
        used = {token.name for text in texts for token in self._names(text)}
        heads = {token.name for text in declared for token in self._names(text)}
        return {
            name for name in used if self._is_freed(name) and (name in heads or self.theirs(name) in used)
        }

    def in_ours(self, latex: str, own: Collection[Name] | None = None) -> str:
        """`own` are the freed letters that are the author's; the others keep our meaning. None for all."""

        def rename(name: Name) -> Name:
            is_own = self._is_freed(name) if own is None else name in own
            return name._replace(accent=_FREED) if is_own or self._is_renumbered(name) else self.ours(name)

        return self._rewritten(latex, rename)

    def pieces(self, prose: str) -> Iterator[tuple[str, bool]]:
        """A sentence of ours, cut into words and the mathematics between them, which is in their letters."""
        bases, start = {name.base for name in self._known}, 0
        for found in _MATHEMATICS.finditer(prose):
            text = found[0].replace("ᵢ", "_i")
            names = self._names(text)
            if (
                names
                and all(one.name.base in bases for one in names)
                and not _ARTICLE.match(prose, found.start())
            ):
                yield from ((prose[start : found.start()], False), (self.in_theirs(text), True))
                start = found.end()
        yield prose[start:], False

    def text(self, prose: str) -> str:
        """A sentence of ours in their letters."""
        if not self:
            return prose
        if freed := re.search(rf"\b{_FREED} (\w+)", prose):
            return self.text(prose[: freed.start()]) + freed[1] + self.text(prose[freed.end() :])
        pieces = self.pieces(prose)
        return "".join(as_text(one, self._words, self._labels) if is_math else one for one, is_math in pieces)
