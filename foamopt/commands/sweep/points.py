"""The points of a sweep: a case for each combination of values, in a folder of its own."""

import hashlib
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from foamopt.case import Case
from foamopt.errors import CaseError, InputError
from foamopt.loading import load_case
from foamopt.results.case_record import load_case_record, require_match
from foamopt.results.stored import load_results

_MOST_POINTS = 10_000


@dataclass(frozen=True)
class Point:
    values: dict[str, str]  # by entry
    case: Case
    folder: Path

    @property
    def overrides(self) -> list[str]:
        return [f"{entry}={value}" for entry, value in self.values.items()]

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
    """Every case is read now, so that a wrong value stops the sweep before anything is solved."""
    points = []
    for combination in itertools.product(*variations.values()):
        values = dict(zip(variations, combination, strict=True))
        changes = [f"{entry}={value}" for entry, value in values.items()]
        try:
            loaded = load_case(case, [*overrides, *changes], **loading)
        except CaseError as error:
            raise CaseError(f"With {' and '.join(changes)}:\n{error}") from error
        # Named by its values, so that a sweep with more values finds the points that are done.
        label = re.sub(r"[^A-Za-z0-9.]+", "_", " ".join(combination)).strip("_.")[:40]
        digest = hashlib.sha256("\n".join(changes).encode()).hexdigest()[:8]
        points.append(Point(values, loaded, folder / f"{label or 'point'}-{digest}"))
    return points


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
