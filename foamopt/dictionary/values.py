"""Parses expanded values with PyFoam, into numbers, strings and lists."""

from __future__ import annotations

import importlib
import re
import sys
import threading
from dataclasses import dataclass
from functools import cache, lru_cache
from types import ModuleType
from typing import Any

from foamopt.dictionary.tokens import Token, negated
from foamopt.dictionary.tree import Dictionary, Entry, value_text
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, shorten
from foamopt.reading.text import NUMBER

_PARSING = threading.Lock()


@dataclass(frozen=True)
class Dimensions:
    text: str  # what stands between [ and ]


def parse(entry: Entry) -> list[Any]:
    """The items of an entry's value."""
    if isinstance(entry.value, Dictionary):
        raise Invalid(f"takes a value, not a dictionary; write {entry.name} <value>;")
    # PyFoam reserves some words, turns others into truth values and is slow on long tables. So it is given
    # the brackets and numbers, with a quoted index into `held` for everything else.
    held: list[list[Any]] = []
    words = []
    for token in _signed(entry.value):
        if token.kind in ("(", ")"):
            words.append(token.kind)
        elif token.kind == "number":
            words.append(repr(_number(token.text)))
        else:
            words.append(f'"{len(held)}"')
            held.append(_items(token))

    def restore(items: object) -> list[Any]:
        if not isinstance(items, list):
            raise Invalid("a number stands before a list but is not its length; check the brackets")
        restored: list[Any] = []
        for item in items:
            if isinstance(item, str):
                restored += held[int(item[1:-1])]
            else:
                restored.append(item if isinstance(item, int | float) else restore(item))
        return restored

    if len(held) == len(words):
        return [item for items in held for item in items]
    has_rows = any(isinstance(token, Token) and token.kind == "rows" for token in entry.value)
    return restore(_parse_list(" ".join(words), check_lengths=not has_rows))


def plain_data(dictionary: Dictionary) -> dict[str, Any]:
    """A dictionary in types that JSON can hold."""
    data: dict[str, Any] = {}
    for name, entry in dictionary.entries.items():
        if isinstance(entry.value, Dictionary):
            data[name] = plain_data(entry.value)
            continue
        try:
            items = parse(entry)
            if any(isinstance(token, Token) and token.kind == "dimensions" for token in entry.value):
                data[name] = value_text(entry.value)
            else:
                data[name] = items[0] if len(items) == 1 else items
        except Invalid:  # a variable may hold anything
            data[name] = value_text(entry.value)
    data.pop("FoamFile", None)
    return data


def _signed(value: list[Token | Dictionary]) -> list[Token]:
    """The tokens, with each lone minus joined to its number: foamDictionary writes -$depth as - 2."""
    tokens: list[Token] = []
    for token in value:
        if isinstance(token, Dictionary):
            raise Invalid("a { stands inside the value; check the ; before it")
        if token.kind == "number" and tokens and tokens[-1].text == "-":
            tokens[-1] = negated(token)
        else:
            tokens.append(token)
    return tokens


def _number(text: str) -> int | float:
    value = float(text)
    if abs(value) > limits.MAGNITUDE:
        raise Invalid(f"{shorten(text)} is beyond the limit of {limits.MAGNITUDE:g}; check its exponent")
    return int(value) if text.lstrip("+-").isdigit() else value


def _items(token: Token) -> list[Any]:
    if token.kind == "rows":
        text = re.sub("//.*", "", token.text)
        numbers = list(map(float, text.replace("(", " ").replace(")", " ").split()))
        _number(repr(min(max(map(abs, numbers)), 1e300)))
        return list(map(list, zip(numbers[::2], numbers[1::2], strict=True)))
    if token.kind == "dimensions":
        return [Dimensions(token.text[1:-1].strip())]
    if token.kind == "word":
        text = shorten(token.text)
        if re.fullmatch(NUMBER, token.text.replace(",", ".", 1)) and not token.text.endswith(","):
            raise Invalid(f"'{text}' has a decimal comma; write {text.replace(',', '.')}, with a point")
        if "," in token.text:
            raise Invalid(f"'{text}' has a comma; write decimals with a point, and spaces between items")
        if token.text[0] in "=:":
            raise Invalid(f"no {token.text[0]} stands between a name and its value; remove it")
    return [token.unquoted]


@lru_cache(maxsize=1024)
def _parse_list(text: str, check_lengths: bool) -> object:
    with _PARSING:
        grammar, lexer, parser = _parser()
        grammar.checkPrelistLength = check_lengths
        try:
            return parser.parse(f"({text})", lexer=lexer)[1]
        except _pyfoam().PyFoamParserError:
            raise Invalid("cannot be parsed; check its brackets") from None


class _Colourless:
    error = warn = reset = ""

    def getConfigFormat(self, *_: object, **__: object) -> None:
        pass


@cache
def _pyfoam() -> ModuleType:
    """Imports PyFoam's parser without its colours.

    For those it would start tput 20 times, which is slow and complains where there is no terminal.
    """
    stand_in = ModuleType("PyFoam.Basics.TerminalFormatter")
    vars(stand_in)["TerminalFormatter"] = _Colourless
    is_used = sys.modules.setdefault(stand_in.__name__, stand_in) is stand_in
    try:
        return importlib.import_module("PyFoam.RunDictionary.ParsedParameterFile")
    finally:
        if is_used:
            del sys.modules[stand_in.__name__]


@cache
def _parser() -> tuple[Any, Any, Any]:
    """PyFoam's grammar for a list.

    Its own constructor would generate the parser anew for each text, and write it into the shared
    temporary folder.
    """
    from PyFoam.ThirdParty.ply import lex, yacc

    grammar = object.__new__(_pyfoam().FoamFileParser)
    vars(grammar).update(
        fName=None, binaryMode=False, inBinary=False, listLengthUnparsed=None, noVectorOrTensor=True
    )
    parser = yacc.yacc(
        module=grammar,
        start="pureList",
        debug=False,
        write_tables=False,
        check_recursion=False,
        errorlog=yacc.NullLogger(),
    )
    return grammar, lex.lex(module=grammar), parser
