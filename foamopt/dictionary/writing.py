"""Writes Python's values in the dictionary language."""

import re
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path

import numpy as np

from foamopt.reading import limits
from foamopt.reading.problems import Invalid, shorten
from foamopt.reading.text import NUMBER

_KEY = re.compile(r'[\w.:+-]+|"[^"\\\n]+"')
_WORD = re.compile(r"[A-Za-z][\w-]*")
# Such as "(10 4 20)", "[m/s] 1e-5" or "table ((0 1) (2 3))".
_NUMBERS = re.compile(rf"(?:table\b)?(?:[\s()]|\[[\w\s/^*.-]*\]|(?>{NUMBER})(?![^\s()]))++")


def as_text(value: object, single: Callable[[object], str] = str, path: tuple[str, ...] = ()) -> str:
    """Write a truth value, a list, an array or a dictionary, and with `single` all other values.

    Raises Invalid, with the `path` to the entry.
    """
    if len(path) > limits.NESTING:
        raise Invalid(f"{path[0]}: is nested too deeply; check that it does not hold itself")
    value = value.tolist() if hasattr(value, "tolist") else value  # NumPy's arrays and numbers
    match value:
        case bool():
            return "on" if value else "off"
        case ["table", list() | tuple() | np.ndarray() as rows]:
            return f"table {as_text(rows, single, (*path, ''))}"
        case list() | tuple():
            return "(" + " ".join(as_text(item, single, (*path, "")) for item in value) + ")"
        case Mapping():
            return "{ " + " ".join(as_entries(value, single, path)) + " }"
    try:
        return single(value)
    except Invalid as problem:
        raise Invalid(f"{_dotted(path)}{problem}") from None


def as_entries(
    entries: Mapping[object, object], single: Callable[[object], str] = str, path: tuple[str, ...] = ()
) -> list[str]:
    """Write each entry of a dictionary. One whose value is None is left out."""
    texts = []
    for key, value in entries.items():
        if not (isinstance(key, str) and _KEY.fullmatch(key)):
            raise Invalid(f"{_dotted(path)}{shorten(repr(key))} is no name; use letters, digits, _ and -")
        if value is not None:
            end = "" if isinstance(value, Mapping) else ";"
            texts.append(f"{key} {as_text(value, single, (*path, key))}{end}")
    return texts


def as_one_value(value: object) -> str:
    """Write a number, a path or a string, quoted so that it can add no entry, macro or directive."""
    match value:
        case int() | float():
            return str(value)
        case PathLike():
            return _quoted(str(Path(value).expanduser().absolute()))
        case str():
            return value if _WORD.fullmatch(value) or _NUMBERS.fullmatch(value) else _quoted(value)
    raise Invalid(f"is {shorten(repr(value))}; give a number, a string, a Path, a list or a dictionary")


def _quoted(text: str) -> str:
    return '"' + re.sub(r"[\r\n]", " ", text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _dotted(path: tuple[str, ...]) -> str:
    return "".join(f"{name}: " for name in [".".join(filter(None, path))] if name)
