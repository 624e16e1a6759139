"""Runs a program so that neither it nor its children outlive this process."""

import os
import re
import signal
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from foamopt.signals import raise_if_interrupted

_GRACE_SECONDS = 3
_POLL_SECONDS = 0.02
# The guard leads the program's process group and waits on a pipe from Python. The pipe closes when Python
# dies, by SIGKILL too. SIGTERM comes first because mpirun must pass it on: each rank has its own group.
_GUARD = f"trap '' TERM HUP; read -r _; kill -TERM 0; sleep {_GRACE_SECONDS}; kill -KILL 0"


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_memory: int  # bytes, of the program and its living children on this machine; 0 without /proc


def run_guarded(
    command: Sequence[str], folder: Path, environment: Mapping[str, str], output: IO[bytes]
) -> tuple[int, Usage]:
    """Run `command` in `folder`, from any thread. Returns its status (-n for signal n) and what it used."""
    raise_if_interrupted()
    start = time.perf_counter()
    peak = 0
    with _guarded_group() as group:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={**environment, "PWD": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            process_group=group,
        )
        # Popen.wait with a timeout polls, and so notices the end late.
        ended = threading.Event()
        try:
            threading.Thread(target=_announce_end, args=(process, ended), daemon=True).start()
            while not ended.wait(_POLL_SECONDS):
                raise_if_interrupted()
                peak = max(peak, _memory(process.pid))
        except BaseException:
            os.killpg(group, signal.SIGTERM)
            ended.wait(_GRACE_SECONDS)
            raise
    return process.returncode, Usage(time.perf_counter() - start, peak)


@contextmanager
def _guarded_group() -> Iterator[int]:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        ["/bin/sh", "-c", _GUARD], stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, cwd="/", process_group=0
    ) as guard:
        try:
            yield guard.pid
        finally:
            os.killpg(guard.pid, signal.SIGKILL)


def _announce_end(process: subprocess.Popen[bytes], ended: threading.Event) -> None:
    process.wait()
    ended.set()


def _memory(pid: int) -> int:
    """The sum of each process's high-water mark. That of getrusage would count Python's, from before exec."""
    total = 0
    with suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_bytes()):
            total += 1024 * int(found[1])
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            total += _memory(int(child))
    return total
