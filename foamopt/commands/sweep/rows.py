"""The rows that the tasks of one array have found, so that each task need not load every point's case."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from foamopt.results.sweep_file import Row
from foamopt.storage.files import write_whole


@contextmanager
def known_rows(folder: Path, case: Path, array: str | None) -> Iterator[dict[str, Row]]:
    """Give the rows by their folders' names, and keep them for the next task.

    There are none outside an array, for another array, or once the case has been edited.
    """
    rows: dict[str, Row] = {}
    if array is None:
        yield rows
        return
    inputs = [path for pattern in ("constant/*", "system/*", "*.csv") for path in sorted(case.glob(pattern))]
    stamp = [array, *(path.stat().st_mtime_ns for path in inputs if path.is_file())]
    path = folder / ".rows"
    with suppress(OSError, ValueError, KeyError, TypeError):
        if (stored := json.loads(path.read_bytes()))["stamp"] == stamp:
            rows = dict(stored["rows"])
    yield rows
    write_whole(path, json.dumps({"stamp": stamp, "rows": rows}))
