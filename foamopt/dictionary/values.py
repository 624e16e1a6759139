"""An expanded value as numbers, strings and lists."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from foamopt.dictionary.tokens import Token, negated
from foamopt.dictionary.tree import Dictionary, Entry, value_text
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, shorten
from foamopt.reading.text import NUMBER


@dataclass(frozen=True)
class Dimensions:
    text: str  # what stands between [ and ]


def parse(entry: Entry) -> list[Any]:
    """The items of an entry's value."""
    if isinstance(entry.value, Dictionary):
        raise Invalid(f"takes a value, not a dictionary; write {entry.name} <value>;")
    open_lists: list[list[Any]] = [[]]
    for token in _signed(entry.value):
        if token.kind == "(":
            open_lists.append([])
        elif token.kind != ")":
            open_lists[-1] += _items(token)
        elif len(open_lists) > 1:
            items, around = open_lists.pop(), open_lists[-1]
            if around and type(around[-1]) is int and around[-1] == len(items):
                around.pop()  # OpenFOAM writes a list's length before it
            around.append(items)
    return open_lists[0]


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
    if token.kind == "number":
        return [_number(token.text)]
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
