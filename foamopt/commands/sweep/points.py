"""The points of a sweep: a case for each combination of values, in a folder of its own."""

import hashlib
import itertools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from foamopt.case import Case
from foamopt.errors import CaseError, InputError
from foamopt.loading import load_case
from foamopt.results.case_record import load_case_record, require_match
from foamopt.results.stored import load_results

_MOST_POINTS = 10_000


@dataclass(frozen=True, eq=False)
class Point:
    values: dict[str, str]  # by entry
    parent: Path  # the sweep's folder
    load: Callable[[list[str]], Case]  # gives the case with these changes

    @property
    def changes(self) -> list[str]:
        return [f"{entry}={value}" for entry, value in self.values.items()]

    @cached_property
    def case(self) -> Case:
        try:
            return self.load(self.changes)
        except CaseError as error:
            raise CaseError(f"With {' and '.join(self.changes)}:\n{error}") from error

    @cached_property
    def name(self) -> str:
        """It comes from the values, so that a sweep with more of them finds the points that are done."""
        label = re.sub(r"[^A-Za-z0-9.]+", "_", " ".join(self.values.values())).strip("_.")[:40]
        digest = hashlib.sha256("\n".join(self.changes).encode()).hexdigest()[:8]
        return f"{label or 'point'}-{digest}"

    @property
    def folder(self) -> Path:
        return self.parent / self.name

    @property
    def log(self) -> Path:
        return self.parent / f"{self.name}.log"

    def last_error(self) -> str:
        _, mark, error = self.log.read_text(errors="replace").rpartition("foamopt: error: ")
        return (mark and error.strip()) or f"see {self.log}"

    def summary(self, command: str) -> Mapping[str, Any]:
        """Empty unless the folder holds this command's results for this very case."""
        with suppress(InputError):
            record = load_case_record(self.folder)
            require_match(record, self.case, self.folder)
            if record.command == command:
                return load_results(self.folder).summary
        return {}


def read_variations(given: Mapping[str, Sequence[object]] | Sequence[str]) -> dict[str, list[str]]:
    if isinstance(given, Mapping):
        pairs = [(entry, list(map(str, values))) for entry, values in given.items()]
    else:
        pairs = [(text.partition("=")[0].strip(), _split(text.partition("=")[2])) for text in given]
    for entry, values in pairs:
        if not (entry and values and all(values)):
            raise InputError(f"--vary {entry}: lacks a value; write it as ENTRY=A,B,C.")
        if len(set(values)) < len(values) or [other for other, _ in pairs].count(entry) > 1:
            raise InputError(f"--vary {entry}: is given twice, or one of its values is; give each once.")
    if not pairs or math.prod(len(values) for _, values in pairs) > _MOST_POINTS:
        raise InputError(f"a sweep needs from 1 to {_MOST_POINTS:,} points; give --vary ENTRY=A,B,C.")
    return dict(pairs)


def points_of(
    case: Path, variations: Mapping[str, list[str]], overrides: Sequence[str], folder: Path, **loading: bool
) -> list[Point]:
    """List the points. The case of each is read when it is first needed."""

    def load(changes: list[str]) -> Case:
        return load_case(case, [*overrides, *changes], **loading)

    combinations = itertools.product(*variations.values())
    return [Point(dict(zip(variations, one, strict=True)), folder, load) for one in combinations]


def _split(text: str) -> list[str]:
    """At the commas outside brackets and quotes."""
    values, depth = [""], 0
    for piece in re.findall(r'"[^"]*"|.', text, re.DOTALL):
        depth += (piece in "({[") - (piece in ")}]")
        if piece == "," and depth == 0:
            values.append("")
        else:
            values[-1] += piece
    return [value.strip() for value in values]
