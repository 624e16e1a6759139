"""A line in the log for each iteration and, on a terminal, a live status beneath them."""

import logging
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from foamopt.commands.run.state import Row

log = logging.getLogger("foamopt")


@contextmanager
def progress() -> Iterator[Callable[[Row], None]]:
    """Yields the function that shows a row of the history."""
    if not (sys.stdout.isatty() and log.isEnabledFor(logging.INFO)):
        yield _log_row
        return

    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    with Progress(*columns, transient=True, redirect_stderr=sys.stderr.isatty()) as display:
        task = display.add_task("starting")

        def show(row: Row) -> None:
            _log_row(row)
            display.update(task, description=f"{row['stage']}, iteration {row['iteration']}")

        yield show


def describe(what: str, values: Mapping[str, object], iteration: object = "") -> str:
    """A design's values as a line of the log."""
    numbers = {name: value for name, value in values.items() if isinstance(value, float)}
    gray = [numbers.pop(name) for name in list(numbers) if name.startswith("grayness.")]
    parts = [f"{iteration:>4}  {what:<10}", *(f"{name} {value:<9.6g}" for name, value in numbers.items())]
    if gray:
        parts.append(f"grayness {max(gray):.4f}")
    return "  ".join(parts).rstrip()


def _log_row(row: Row) -> None:
    remark = f"  {row['outcome']}" if row["outcome"] in ("rejected", "failed") else ""
    log.info("%s%s", describe(row["stage"], row, row["iteration"]), remark)
