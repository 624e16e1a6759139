"""Watching processes from outside."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path

import foamopt

# Whatever the working folder, a child finds the foamopt that is under test.
PYTHONPATH = str(Path(foamopt.__file__).parents[1])
FOAMOPT = [sys.executable, "-m", "foamopt"]


def environment(**changes):
    return {**os.environ, "PYTHONPATH": PYTHONPATH, **{name: str(value) for name, value in changes.items()}}


def wait_until(condition, what, patience=120):
    """The patience only keeps a broken test from hanging."""
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


def working_in(folder):
    """The live processes whose working folder is under `folder`, as {pid: name}."""
    found = {}
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if (entry / "cwd").readlink().is_relative_to(folder):
                found[int(entry.name)] = (entry / "comm").read_text().strip()
    return found


def write_program(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
