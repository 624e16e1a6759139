"""Splits a dictionary's text into tokens that know their line."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Where
from foamopt.reading.text import NUMBER, plain

_IN_WORD = r"""(?:[^\s;(){}\[\]"$\#/]|/(?![/*]))"""
_PATTERN = rf"""
    (?P<skip>\s++|//[^\n]*+|/\*.*?\*/)
  | (?P<rows>(?:\(\s*+{NUMBER}\s++{NUMBER}\s*+\)(?:\s|//[^\n]*+)*+){{16,}}+)
  | (?P<mark>[;(){{}}])
  | (?P<string>"(?:[^"\\\n]|\\.)*+")
  | (?P<verbatim>\#\{{.*?\#\}})
  | (?P<directive>\#[A-Za-z]\w*+)
  | (?P<macro>-?\$(?:\{{(?:[^{{}}]|\{{(?:[^{{}}]|\{{[^{{}}]*+\}})*+\}})*+\}}|{_IN_WORD}++))
  | (?P<dimensions>\[[^\[\]\n;{{}}"$\#]*+\])
  | (?P<number>{NUMBER}(?!{_IN_WORD}))
  | (?P<word>{_IN_WORD}++%s)
  | (?P<stray>/\*|\$\[|.)
"""
_CASE_TOKEN = re.compile(_PATTERN % "", re.VERBOSE | re.DOTALL)
# In OpenFOAM's own files laplacian(K,h) is one word.
_ARGUMENTS = r"""(?:\((?=[^\s;]{0,200}[A-Za-z])[^\s;{}"$\#/]{1,200}\)(?=[\s;{]))?"""

_STRAY = {
    "/*": "this comment never ends; close it with */",
    '"': 'this string never ends; close it with " on the same line',
    "#": "a comment starts with //, and a directive such as #include has no space after the #",
    "$[": "a cast such as $[(vector) a] is not supported; give each component its own variable",
    "$": "a macro needs a name right after the $",
}


class Source(NamedTuple):
    name: str  # as messages show it
    path: Path


class Token(NamedTuple):
    """`kind` is a group of the pattern above, or the mark itself. A run of table rows is one token."""

    kind: str
    text: str
    source: Source
    line: int
    start: int = 0
    end: int = 0

    def where(self, entry: str = "") -> Where:
        return Where(self.source.name, self.line, entry)

    @property
    def unquoted(self) -> str:
        return self.text[1:-1].replace('\\"', '"') if self.kind == "string" else self.text


def scan(text: str, source: Source, *, native: bool = False, first_line: int = 1) -> list[Token]:
    """`native` is for the files that OpenFOAM itself will read."""
    pattern = re.compile(_PATTERN % _ARGUMENTS, re.VERBOSE | re.DOTALL) if native else _CASE_TOKEN
    tokens: list[Token] = []
    line = first_line
    for match in pattern.finditer(plain(text)):
        kind, found = str(match.lastgroup), match.group()
        start, end = match.span()
        if kind == "stray":
            raise Invalid(_STRAY.get(found, f"unmatched '{found}'; remove it"), Where(source.name, line))
        if kind == "string":  # a file's name may hold a dash or a space of any kind
            found = '"' + text[start + 1 : end - 1] + '"'
        if kind != "skip":
            tokens.append(Token(found if kind == "mark" else kind, found, source, line, start, end))
            if len(tokens) > limits.TOKENS:
                raise too_long(Where(source.name))
        if first_line:
            line += found.count("\n")
    return tokens


def negated(number: Token) -> Token:
    text = number.text
    return number._replace(text=text[1:] if text[0] == "-" else "-" + text.lstrip("+"))


def too_long(where: Where) -> Invalid:
    return Invalid(
        f"the dictionary grows past the limit of {limits.TOKENS:,} words and numbers; "
        "move long tables to CSV files, and check for macros that multiply",
        where,
    )
