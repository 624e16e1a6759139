"""Times whole commands, and compares them."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from foamopt.foam.process import Usage, run_guarded

REPEATS = 5


def ratio(slow: Sequence[float], fast: Sequence[float], digits: int = 1) -> str:
    """Of times taken in turn, pair by pair, because a shared machine's speed drifts."""
    ratios = [a / b for a, b in zip(slow, fast, strict=True)]
    return f"{median(ratios):.{digits}f} ({min(ratios):.{digits}f} to {max(ratios):.{digits}f})"


def command(folder: Path, *arguments: str | Path, python: str = sys.executable) -> Usage:
    """Run foamopt as a user would, into a new folder."""
    shutil.rmtree(folder, ignore_errors=True)
    words = [python, "-m", "foamopt", *map(str, arguments), "--out", str(folder)]
    environment = dict(os.environ, PYTHONDONTWRITEBYTECODE="")  # an installed package is compiled
    with tempfile.TemporaryFile() as output:
        status, usage = run_guarded(words, folder.parent, environment, output)
    if status:
        raise subprocess.CalledProcessError(status, words)
    return usage


@contextmanager
def one_core() -> Iterator[None]:
    """This process and its children are bound to it."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
