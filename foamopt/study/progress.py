"""A line in the log for each iteration and, on a terminal, a live status beneath them."""

import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from foamopt.study.state import Row

log = logging.getLogger("foamopt")


@contextmanager
def progress(stages: Sequence[str], limit: int) -> Iterator[Callable[[Row], None]]:
    """Yields the function that shows a row of the history."""
    if not (sys.stdout.isatty() and log.isEnabledFor(logging.INFO)):
        yield _log_row
        return

    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), BarColumn(20), TextColumn("{task.description}"), TimeElapsedColumn()
    with Progress(*columns, transient=True, redirect_stderr=sys.stderr.isatty()) as display:
        task = display.add_task("starting", total=len(stages))

        def show(row: Row) -> None:
            _log_row(row)
            done = stages.index(row["stage"])
            status = f"stage {done + 1} of {len(stages)}, iteration {row['iteration']} of at most {limit}"
            display.update(task, completed=done, description=status)

        yield show


def _log_row(row: Row) -> None:
    values = {name: value for name, value in row.items() if isinstance(value, float)}
    gray = [values.pop(name) for name in list(values) if name.startswith("grayness.")]
    parts = [f"{row['iteration']:4d}  {row['stage']:<10}"]
    parts += [f"{name} {value:<9.6g}" for name, value in values.items()]
    if gray:
        parts.append(f"grayness {max(gray):.4f}")
    if row["outcome"] in ("rejected", "failed"):
        parts.append(row["outcome"])
    log.info("%s", "  ".join(parts))
