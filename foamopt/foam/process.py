"""Runs a program so that neither it nor its children outlive this process."""

import io
import os
import signal
import subprocess
import threading
import time
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from foamopt.foam.process_tree import Watch, family, memory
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


class Guarded:
    """A running program. If it `serves`, it takes lines of input, and says "Ready" after each."""

    def __init__(
        self,
        command: Sequence[str],
        folder: Path,
        environment: Mapping[str, str],
        output: IO[bytes],
        *,
        serves: bool = False,
    ) -> None:
        raise_if_interrupted()
        with ExitStack() as stack:
            self._group = stack.enter_context(guarded_group())
            self._process = subprocess.Popen(
                command,
                bufsize=0,
                cwd=folder,
                env={**environment, "PWD": str(folder)},
                stdin=subprocess.PIPE if serves else subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.PIPE if serves else subprocess.STDOUT,
                process_group=self._group,
            )
            # Popen.wait with a timeout polls, and so notices the end late.
            self._is_idle = threading.Event()
            errors = stack.enter_context(os.fdopen(os.dup(output.fileno()), "wb", 0))
            listener = threading.Thread(
                target=_listen, args=(self._process, errors, self._is_idle), daemon=True
            )
            listener.start()
            stack.callback(_stop, self._process, listener)
            self.stop = weakref.finalize(self, stack.pop_all().close)

    def request(self, line: str) -> None:
        assert self._process.stdin
        self._is_idle.clear()
        with suppress(OSError):  # it has ended, which `wait` tells
            self._process.stdin.write(f"{line}\n".encode())
        if self._process.returncode is not None:
            self._is_idle.set()

    def wait(self, *, is_local: bool = False) -> tuple[int | None, Usage]:
        """Its status (-n for signal n), or None if it is ready for more; and what it used.

        Raises Hung if it `is_local`, with all its work on this machine, and has long done none.
        """
        start, peak, watch = time.perf_counter(), 0, Watch(self._process.pid)
        try:
            while not self._is_idle.wait(_POLL_SECONDS):
                raise_if_interrupted()
                peak = max(peak, memory(self._process.pid))
                if is_local:
                    watch.check(_POLL_SECONDS)
        except BaseException:
            os.killpg(self._group, signal.SIGTERM)
            self.stop()
            raise
        if (status := self._process.returncode) is None:
            peak = max(peak, memory(self._process.pid))
        else:
            self.stop()
        return status, Usage(time.perf_counter() - start, peak)


def run_guarded(
    command: Sequence[str], folder: Path, environment: Mapping[str, str], output: IO[bytes]
) -> tuple[int, Usage]:
    """Run `command` in `folder`, from any thread. Returns its status (-n for signal n) and what it used."""
    status, usage = Guarded(command, folder, environment, output).wait()
    assert status is not None
    return status, usage


def _listen(process: subprocess.Popen[bytes], errors: IO[bytes], is_idle: threading.Event) -> None:
    for line in io.BufferedReader(process.stderr) if process.stderr else ():  # type: ignore[type-var]
        if line.strip() == b"Ready":
            is_idle.set()
        else:
            with suppress(OSError, ValueError):
                errors.write(line)
    process.wait()
    is_idle.set()


def _stop(process: subprocess.Popen[bytes], listener: threading.Thread) -> None:
    """A server ends with its input. What is left after that falls to the guard's end."""
    if process.stdin:
        with suppress(OSError):
            process.stdin.close()
    if listener is not threading.current_thread():
        listener.join(_GRACE_SECONDS)
    if process.returncode is None:
        for pid in family(process.pid):  # a rank has a group of its own, and a stopped one ignores SIGTERM
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        with suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_SECONDS)
    elif process.stderr:
        process.stderr.close()


@contextmanager
def guarded_group() -> Iterator[int]:
    """Give a process group whose members end with this block, or with this process however it dies."""
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        ["/bin/sh", "-c", _GUARD], stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, cwd="/", process_group=0
    ) as guard:
        try:
            yield guard.pid
        finally:
            os.killpg(guard.pid, signal.SIGKILL)
