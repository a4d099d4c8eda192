"""Reading text as people save it."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from . import limits
from .errors import InputError, TooLarge, note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 1 << 22
# The letters beyond ASCII of each language that a code page serves.
_ALPHABETS = {
    "cp1250": ("ąćęłńóśźż",),
    "cp1252": ("àâæçéèêëîïôœùûü", "äöüßé", "áéíñóúüç", "áâãàçéêíóôõú", "àèéìòù", "åäöæøé"),
}
# What no word of those languages holds: a sign among its letters, or a letter in an impossible place.
_IMPOSSIBLE = re.compile(
    r"[¹³¥¯£¿¼¾][^\W\d_].|[a-z][¹£¿¥]|[a-z]{3}³|[ńćś][aeiouy]|ñ(?![aeiouáéíóú])|\bę|ê\b|\ufffd"
)


class UnknownCodePage(InputError):
    """The bytes are not UTF-8, and the common Windows code pages read them differently."""


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise TooLarge(f"{path}: larger than the limit of {limit // 1_000_000} MB")
    return data


def read_text(path: Path, encoding: str | None = None, limit: int = limits.FILE_BYTES) -> str:
    """The file's text with `\\n` line ends. `encoding` applies where the file marks none."""
    data = read_bytes(path, limit)
    text = data.decode(encoding_of(data, path, encoding))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def encoding_of(data: bytes, path: Path, given: str | None) -> str:
    """One in which the whole of `data` is text."""
    encoding = (
        _marked(data) or given or ("utf-8" if _is_text(data, "utf-8", path) else _code_page(data, path))
    )
    if not _is_text(data, encoding, path):
        raise InputError(f"{path}: not valid {encoding} text")
    return encoding


def _is_text(data: bytes, encoding: str, path: Path) -> bool:
    """Piece by piece, as the text of a large table would not fit beside its bytes."""
    try:
        b"a".decode(encoding, "ignore")
        decoder = codecs.getincrementaldecoder(encoding)()
        for start in range(0, len(data), _CHUNK):
            if "\0" in decoder.decode(data[start : start + _CHUNK], start + _CHUNK >= len(data)):
                raise InputError(f"{path}: not a text file")
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'") from None
    except UnicodeError:
        return False
    return True


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) / 4 else None


def _reads_well(words: list[bytes], page: str) -> bool:
    text = " ".join(word.decode(page, "replace") for word in words).lower() + " "
    letters = {char for char in text if char.isalpha() and not char.isascii()} - set("µºª")
    is_spanish = page == "cp1252" and "?" in text
    return any(letters <= set(alphabet) for alphabet in _ALPHABETS[page]) and not _IMPOSSIBLE.search(
        text.replace("¿", "") if is_spanish else text
    )


def _code_page(data: bytes, path: Path) -> str:
    if b"\0" in data:
        raise InputError(f"{path}: not a text file")
    pages = {
        byte: [bytes([byte]).decode(page, "replace") for page in ("cp1252", "cp1250")] for byte in set(data)
    }
    doubtful = [data.index(byte) for byte, (west, central) in pages.items() if west != central]
    if not doubtful:
        return "cp1252"
    at = min(doubtful)
    words = re.findall(
        rb"[A-Za-z?]{0,30}[\x80-\xff][A-Za-z?\x80-\xff]*", data[max(at - 30, 0) : at + 200_000]
    )
    if len(likely := [page for page in _ALPHABETS if _reads_well(words, page)]) == 1:
        note(f"{path}: read in the code page {likely[0]}, as its words suggest; --encoding chooses another")
        return likely[0]
    west, central = pages[data[at]]
    line = data.count(b"\n", 0, at) + 1
    raise UnknownCodePage(
        f"{path}:{line}: the encoding is not UTF-8, and byte 0x{data[at]:02X} is '{west}' in code page "
        f"cp1252 but '{central}' in cp1250; save the file as UTF-8 or pass --encoding"
    )
