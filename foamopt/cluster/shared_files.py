"""Reading what another node has just written."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from foamopt.cluster.allocation import spans_nodes
from foamopt.signals import raise_if_interrupted

_Content = TypeVar("_Content")

# An NFS client may remember for a minute (acdirmax) that a file was absent.
PATIENCE_SECONDS = 70.0


def read_when_visible(path: Path, read: Callable[[Path], _Content]) -> _Content:
    """`read` raises ValueError for a file that is missing or not whole. On one node that is final."""
    deadline, pause = time.monotonic() + (PATIENCE_SECONDS if spans_nodes() else 0), 0.02
    while time.monotonic() < deadline:
        with suppress(ValueError):
            return read(path)
        raise_if_interrupted()
        time.sleep(pause := min(2 * pause, 2))
        # Opening a folder makes the client ask the server about it again.
        for folder in (path.parent.parent, path.parent):
            with suppress(OSError):
                list(folder.iterdir())
    return read(path)
