"""Quoted names are regular expressions, as in OpenFOAM."""

import re
import warnings
from collections.abc import Iterable

from foamopt.dictionary.tokens import Token
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, shorten


def is_pattern(token: Token) -> bool:
    return token.kind == "string" and re.search(r"[.*+?()|\[\]{}]", token.unquoted) is not None


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    # Repeated groups and many repeats are what can make a match take for ever.
    repeats = len(re.findall(r"[*+?{]", pattern))
    if repeats > 3 or pattern.count("(") > 4 or re.search(r"\)[*+{]", pattern):
        raise Invalid(f'the pattern "{shorten(pattern)}" is too complex; use a form like "(a|b)" or "in.*"')
    try:
        with warnings.catch_warnings(action="ignore"):
            expression = re.compile(pattern)
    except (re.error, OverflowError) as error:
        raise Invalid(f'"{shorten(pattern)}" is not a regular expression ({error}); correct it') from None
    return [name for name in names if len(name) <= 4 * limits.NAME_LENGTH and expression.fullmatch(name)]
