"""history.csv: a row for the start and one for each iteration."""

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path

from foamopt.storage.files import write_whole

HISTORY = "history.csv"


def read_history(folder: Path) -> list[dict[str, str]]:
    if not (path := folder / HISTORY).exists():
        return []
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def write_history(folder: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """The first row has every column; a design that could not be solved leaves its values empty."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_whole(folder / HISTORY, text.getvalue())
