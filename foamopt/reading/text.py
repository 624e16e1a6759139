"""Reads a text file however it was saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from foamopt.reading import limits
from foamopt.reading.problems import Invalid

NUMBER = r"[+-]?(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = "\u00a0\u1680\u202f\u205f\u3000\f\v" + "".join(map(chr, range(0x2000, 0x200B)))
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d"
_QUOTES = "\u201c\u201d\u201e"
_PLAIN = str.maketrans(
    _SPACES + _DASHES + _QUOTES, " " * len(_SPACES) + "-" * len(_DASHES) + '"' * len(_QUOTES)
)
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff\x1a]")
_LINE_END = re.compile("\r*\n|[\r\u2028\u2029]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def is_file(path: Path) -> bool:
    """Whether this is an ordinary file, for any path that a case may name."""
    try:
        return path.is_file()
    except OSError:
        return False


def read_text(path: Path) -> str:
    """The file's text with Unix line ends and no invisible characters."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise Invalid(f"cannot read {path.name}: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:
        raise Invalid(f"{path.name} is larger than the limit of {limits.FILE_BYTES // 10**6} MB; shorten it")
    text = _LINE_END.sub("\n", _INVISIBLE.sub("", _decode(data)))
    if _CONTROL.search(text):
        raise Invalid(f"{path.name} is not a text file; save it as plain text, in UTF-8")
    return text


def plain(text: str) -> str:
    """Typographic spaces, minus signs and quotes as a keyboard gives them. The length stays the same."""
    return text.translate(_PLAIN)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > min(len(data), 400) / 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Names and numbers are ASCII, so another Windows code page than this one garbles only comments.
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
