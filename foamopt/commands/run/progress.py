"""A line in the log for each iteration and, on a terminal, a live status beneath them."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from foamopt.search.forecast import solves_left
from foamopt.search.state import Row, SearchState

log = logging.getLogger("foamopt")

_QUIET_SECONDS = 30  # between two lines on where the search stands, in a log that is no terminal


@contextmanager
def progress() -> Iterator[Callable[[Row, SearchState], None]]:
    """Yield the function that shows a row of the history."""
    standing = _Standing()
    if not (sys.stdout.isatty() and log.isEnabledFor(logging.INFO)):
        yield standing.log
        return

    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    with Progress(*columns, transient=True, redirect_stderr=sys.stderr.isatty()) as display:
        task = display.add_task("starting")

        def show(row: Row, search: SearchState) -> None:
            log_row(row)
            display.update(task, description=standing.describe(row, search))

        yield show


class _Standing:
    def __init__(self) -> None:
        self._began = self._logged = time.monotonic()
        self._rows = 0

    def describe(self, row: Row, search: SearchState) -> str:
        """Name the step, the best discrete design and the time left, after one more row."""
        self._rows += 1
        parts = [f"{row['stage']}, iteration {row['iteration']}"]
        if best := search.best_trial or next(iter(search.candidates), None):
            parts.append(f"the best discrete design has {best['values']['objective']:.6g}")
        seconds = solves_left(search) * (time.monotonic() - self._began) / self._rows
        left = (
            f"{seconds:.0f} s"
            if seconds < 90
            else f"{seconds / 60:.0f} min"
            if seconds < 5400
            else f"{seconds / 3600:.1f} h"
        )
        return "; ".join([*parts, f"about {left} of search left"])

    def log(self, row: Row, search: SearchState) -> None:
        log_row(row)
        text = self.describe(row, search)
        if time.monotonic() - self._logged > _QUIET_SECONDS:
            log.info("In %s", text)
            self._logged = time.monotonic()


def log_row(row: Row) -> None:
    numbers = {name: value for name, value in row.items() if isinstance(value, float)}
    gray = [numbers.pop(name) for name in list(numbers) if name.startswith("grayness.")]
    parts = [
        f"{row['iteration']:>4}  {row['stage']:<10}",
        *(f"{name} {value:<9.6g}" for name, value in numbers.items()),
    ]
    if gray:
        parts.append(f"grayness {max(gray):.4f}")
    if row["outcome"] in ("rejected", "failed"):
        parts.append(row["outcome"])
    log.info("%s", "  ".join(parts).rstrip())
