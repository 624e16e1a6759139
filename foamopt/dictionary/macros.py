"""What $macros and #eval stand for."""

from __future__ import annotations

import re

from foamopt.dictionary import formula
from foamopt.dictionary.tokens import Token, negated
from foamopt.dictionary.tree import Dictionary, Entry, value_text
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Reported, nearest, shorten

_IN_TEXT = re.compile(r"\$(?:\{([^{}$]*)\}|([:^]?\.*\w+(?:\.[A-Za-z_]\w*)*))")


def look_up(name: str, scope: Dictionary, *, patterns: bool = False) -> Entry:
    way = scope.find(name, patterns=patterns)
    if not way:
        if any(around.is_broken for around in scope.scopes()):
            raise Reported
        close = nearest(name, (key for around in scope.scopes() for key in around.entries))
        cure = f"did you mean ${close}?" if close and close != name else "define it above this line"
        raise Invalid(f"the macro ${shorten(name)} is undefined; {cure}")
    for entry in way:
        entry.is_variable = True
    if way[-1].is_broken:
        raise Reported
    return way[-1]


def entry_of(macro: Token, scope: Dictionary, *, patterns: bool = False) -> Entry:
    name = macro.text.removeprefix("-")[1:]
    if name.startswith("{"):
        name = substitute(name[1:-1].strip(), scope)
    return look_up(name, scope, patterns=patterns)


def value_of(macro: Token, scope: Dictionary) -> Dictionary | list[Token | Dictionary]:
    if macro.text.lstrip("-").startswith("${{"):
        value = calculated(macro.text.lstrip("-")[3:-2], macro, scope)
    else:
        found = entry_of(macro, scope).value
        if isinstance(found, Dictionary) and not macro.text.startswith("-"):
            return found
        value = [found] if isinstance(found, Dictionary) else found
    if not macro.text.startswith("-"):
        return value
    match value:
        case [Token("number") as number]:
            return [negated(number)]
    raise Invalid(f"{macro.text[1:]} is not a number, so it cannot take a minus sign")


def substitute(text: str, scope: Dictionary, *, lenient: bool = False) -> str:
    """Replaces the macros in a piece of text. `lenient` leaves those that are undefined."""
    length = len(text)

    def replacement(match: re.Match[str]) -> str:
        nonlocal length
        name = match[1] or match[2] or ""
        if lenient and not scope.find(name):
            return match[0]
        match look_up(name, scope).value:
            case Dictionary():
                raise Invalid(f"${name} is a dictionary; name one of its entries, as in ${name}.entry")
            case [Token("number", number)]:
                found = repr(float(number)).removesuffix(".0")
                found = f"({found})" if found[0] == "-" else found  # so that $a^2 squares the sign too
            case [Token() as token]:
                found = token.unquoted
            case value:
                found = value_text(value)
        length += len(found)
        if length > 10 * limits.FORMULA_LENGTH:
            raise Invalid("this text grows too long with its macros; shorten it")
        return found

    return _IN_TEXT.sub(replacement, text)


def calculated(expression: str, at: Token, scope: Dictionary) -> list[Token | Dictionary]:
    def number(value: float) -> Token:
        return at._replace(kind="number", text=repr(value).removesuffix(".0"))

    result = formula.calculate(substitute(expression, scope))
    if isinstance(result, float):
        return [number(result)]
    return [at._replace(kind="(", text="("), *map(number, result), at._replace(kind=")", text=")")]
