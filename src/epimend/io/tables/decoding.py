"""From text in any encoding, with any line ending, to UTF-8 with line feeds."""

from __future__ import annotations

import codecs
import re

from ...base.errors import InputError
from ..ledger import Ledger

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BLOCK = 1 << 24


def to_utf8(data: bytes, name: str, encoding: str | None, ledger: Ledger) -> bytes:
    """Normalised text. ``encoding`` applies to a file that has no mark and is not UTF-8."""
    codec = _marked(data) or ("utf-8" if _is_utf8(data) else encoding or _guess(data, name, ledger))
    if codec != "utf-8" or not _is_utf8(data):
        try:
            data = data.decode(codec).encode()
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{name}, line {line}: not valid {codec} text; save the file as UTF-8, or name "
                "its encoding with --encoding"
            ) from None
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, position) + 1
        raise InputError(
            f"{name}, line {line}: binary data where text is expected. Files can be text (plain, "
            "gz, bz2, xz or zip), xlsx, Parquet, JSON lines or taco"
        )
    if not data.isascii():  # Joining files leaves marks in the middle too.
        data = data.replace(codecs.BOM_UTF8, b"")
    return data.removesuffix(b"\x1a")


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, codec in _MARKS.items():
        if data.startswith(mark):
            return codec
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > 4 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > 4 * odd.count(0):
        return "utf-16-be"
    return None


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _BLOCK):
            decoder.decode(data[start : start + _BLOCK], final=start + _BLOCK >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _guess(data: bytes, name: str, ledger: Ledger) -> str:
    if b"\0" in data:
        return "latin-1"  # Binary data, which the caller refuses as such.
    if re.search(rb"\xc3[\xa0-\xbf]", data):
        return "utf-8"  # Partly UTF-8: a code page would spell one name in two ways.
    ledger.notes.append(
        f"{name} is not UTF-8 and was read as Windows-1252; if labels look wrong, give --encoding."
    )
    return "cp1252"
