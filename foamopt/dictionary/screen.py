"""Refuses what would run code in a dictionary that OpenFOAM itself will read."""

import re
from pathlib import Path

from foamopt.dictionary.tokens import Source, Token, scan
from foamopt.dictionary.tree import Dictionary, Entry
from foamopt.reading.problems import Invalid, runs_code, shorten
from foamopt.reading.text import plain, read_text

_LOADS_CODE = re.compile(r"libs|\w*Libs|code|code[A-Z]\w*|InfoSwitches|OptimisationSwitches")
# OpenFOAM takes a quoted "#calc" for the directive, and expands macros in some strings.
_RUNS_CODE = re.compile(r"coded|\w*Coded|systemCall$|[#$]|.*\$[{\w]", re.DOTALL)


def as_written(path: Path) -> str | None:
    """The text with its comments, if there is nothing in it to expand, to mend or to hide."""
    text = plain(read_text(path))
    tokens = scan(text, Source(path.name, path), native=True)
    for token in tokens:
        is_glued = token.kind == "word" and text[token.end : token.end + 1] == "("
        if is_glued or _RUNS_CODE.match(token.unquoted) or _LOADS_CODE.fullmatch(token.unquoted):
            return None
    return None if "#" in text or "$" in text else text


def screen_entry(entry: Entry) -> None:
    value = entry.value
    if _LOADS_CODE.fullmatch(entry.name):
        raise Invalid(runs_code(entry.name))
    if entry.name == "functions" and (value.entries if isinstance(value, Dictionary) else value[2:]):
        raise Invalid(runs_code("a function object"))
    tokens = [] if isinstance(value, Dictionary) else [item for item in value if isinstance(item, Token)]
    for token in [entry.key, *tokens]:
        if _RUNS_CODE.match(token.unquoted):
            raise Invalid(runs_code(shorten(token.text)))
    is_pattern = entry.key.kind == "string" and not re.fullmatch(r"\w*", entry.name)
    if is_pattern and (len(entry.path) == 1 or any(token.kind == "(" for token in tokens)):
        raise Invalid(runs_code("a pattern that may stand for libs or functions"))
