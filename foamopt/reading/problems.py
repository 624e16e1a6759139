"""Collects what is wrong with a case, so that all of it is reported at once."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from foamopt.errors import CaseError
from foamopt.reading import limits


class Where(NamedTuple):
    file: str
    line: int = 0
    entry: str = ""

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {shorten(self.entry, 200)}" if self.entry else place


class Invalid(Exception):
    """Something is wrong; the message gives the cure. Whoever catches it may know the place."""

    def __init__(self, message: str, where: Where | None = None) -> None:
        super().__init__(message)
        self.where = where


class Reported(Exception):
    """This check needs an entry that has been reported as wrong, so it is left out."""


class Report:
    def __init__(self) -> None:
        # Load cases share entries, so the same message may come twice.
        self.errors: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self.notes: dict[str, None] = {}  # how something was read
        self.faults = 0  # errors, repeated ones too, and checks that were left out because of them

    def error(self, where: Where, message: str) -> None:
        self.faults += 1
        self.errors[_printable(f"{where}: {message}")] = None
        if len(self.errors) >= limits.PROBLEMS:
            raise CaseError(*self.errors, f"Reading stopped after {limits.PROBLEMS} errors.")

    def warn(self, where: Where, message: str) -> None:
        self.warnings[_printable(f"{where}: {message}")] = None

    def note(self, where: Where, message: str) -> None:
        self.notes[_printable(f"{where}: {message}")] = None

    @contextmanager
    def part(self, where: Where) -> Iterator[None]:
        """A fault ends this block alone, and reading goes on after it."""
        try:
            yield
        except Invalid as problem:
            self.error(problem.where or where, str(problem))
        except Reported:
            self.faults += 1


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:100].lower(), by_lower_case, n=1, cutoff=likeness)
    return by_lower_case[close[0]] if close else None


def suggest(word: str, known: Iterable[str]) -> str:
    """The cure for a name that is not one of `known`."""
    names = list(known)
    if close := nearest(word, names):
        return f"did you mean '{close}'?"
    return f"use one of: {shorten(', '.join(names), 300)}" if names else "there is none to choose from"


def runs_code(what: str) -> str:
    return f"{what} can run code; remove it, or pass --allow-code if you trust this case"


def shorten(text: str, length: int = 60) -> str:
    text = re.sub(r"\s*\n\s*", " ", text[: 10 * length])
    return text if len(text) <= length else text[: length - 3] + "..."


def show(numbers: Iterable[float]) -> str:
    """A list as it is written in a dictionary."""
    return "(" + " ".join(f"{number:.10g}" for number in numbers) + ")"


def _printable(text: str) -> str:
    """Messages quote the case, which must not be able to send control codes to a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
