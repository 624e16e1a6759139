"""Launches an OpenFOAM program in a case, and says why if it fails."""

import os
import re
import shutil
import signal
import time
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from foamopt.cluster.allocation import spans_nodes
from foamopt.errors import PrerequisiteError, SolverError
from foamopt.foam import mpi
from foamopt.foam.build import Toolchain
from foamopt.foam.cache import is_plain
from foamopt.foam.process import Guarded, Usage
from foamopt.foam.process_tree import Hung
from foamopt.signals import raise_if_interrupted
from foamopt.storage.files import disk_full, has_room, storage_errors

__all__ = ["Application", "Usage", "ending_applications", "launch"]

# OpenFOAM refuses spaces and quotes in a path, and expands "$" in it. It takes the working folder's name
# from PWD, and this name for that folder has none of them and holds on every node.
_WORKING_FOLDER = Path("/proc/self/cwd")
# Large pages, and no memory handed back between tasks: fresh pages are a tenth of a solve's time.
_TUNING = ("hugetlb=1", f"trim_threshold={512 << 20}", f"mmap_threshold={32 << 20}")
_MALLOC = {"GLIBC_TUNABLES": ":".join(f"glibc.malloc.{setting}" for setting in _TUNING)}
_LOG_TAIL_BYTES = 1 << 16
_RANK = re.compile(r"\[\d+\] ")
_SIGNAL = re.compile(r"TERMINATED WITH THE EXIT STRING: .*\(signal (\d+)\)")
_FATAL = re.compile(
    r"--> FOAM FATAL (?:IO )?ERROR ?:? *(?:\(openfoam[^)]*\))?(.*?)"
    r"(?=    From |FOAM (?:parallel run )?(?:exiting|aborting)|--> FOAM FATAL|\Z)",
    re.DOTALL,
)


def launch(
    toolchain: Toolchain,
    program: str,
    case_folder: Path,
    arguments: Sequence[str] = (),
    *,
    ranks: int = 1,
    error: type[SolverError] = SolverError,
) -> Usage:
    """Run `program` in `case_folder`, with its output in log.<program> there. Callable from any thread.

    Paths among `arguments` should be relative to the case. Raises `error` with the cause and the log's path,
    StorageError if the disk is full, and Interrupted after a signal.
    """
    return Application(toolchain, program, case_folder, ranks=ranks, error=error).run(arguments)


_staying: list[weakref.WeakSet["Application"]] = []


@contextmanager
def ending_applications() -> Iterator[None]:
    """Those that are started within the block end with it. Also a decorator."""
    started: weakref.WeakSet[Application] = weakref.WeakSet()
    _staying.append(started)
    try:
        yield
    finally:
        _staying[:] = [one for one in _staying if one is not started]
        for application in list(started):
            application.stop()


class Application:
    """One of ours may `stay` between its tasks, with its mesh and its tables loaded."""

    def __init__(
        self,
        toolchain: Toolchain,
        program: str,
        case_folder: Path,
        *,
        ranks: int = 1,
        error: type[SolverError] = SolverError,
        stay: bool = False,
    ) -> None:
        self._toolchain, self._program, self._ranks, self._error = toolchain, program, ranks, error
        self._folder = case_folder.resolve()
        self._log = self._folder / f"log.{Path(program).name}"
        # Two job steps of a batch system would wait for each other's cores.
        self._is_local = ranks == 1 or (not spans_nodes() and mpi.is_mpirun(toolchain.environment))
        self._stays = stay and self._is_local
        self._running: Guarded | None = None
        for started in _staying[-1:]:
            started.add(self)

    def run(self, arguments: Sequence[str] = ()) -> Usage:
        """As `launch`."""
        raise_if_interrupted()
        with storage_errors(self._log):
            self._log.write_bytes(b"")
        running, self._running = self._running, None
        running = running or self._start(["-serve"] if self._stays else arguments)
        if self._stays:
            running.request(" ".join(["solve", *arguments]))
        try:
            status, usage = running.wait(is_local=self._is_local)
        except Hung as cause:
            raise self._error(f"{self._program} {cause}.\nThe log is {self._log}") from None

        self._running = running if status is None else None
        if status:
            _wait_for_own_signal(status)
        # OpenFOAM does not check every write, so it can end well with its files cut short.
        if (status or shutil.disk_usage(self._folder).free < _LOG_TAIL_BYTES) and not has_room(self._folder):
            raise disk_full(self._folder)
        if status:
            raise self._error(
                f"{self._program} {failure_cause(status, _tail(self._log))}\nThe log is {self._log}"
            )
        return usage

    def stop(self) -> None:
        """It starts again when it is needed."""
        if self._running:
            self._running.stop()
        self._running = None

    def _start(self, arguments: Sequence[str]) -> Guarded:
        program, folder, ranks = self._program, self._folder, self._ranks
        environment = _MALLOC | dict(self._toolchain.environment)
        if not shutil.which(program, path=environment.get("PATH")):
            raise PrerequisiteError(
                f"{program} is not on the PATH. Run `foamopt doctor` to see what is missing."
            )
        command = [program, *arguments]  # by name: OpenFOAM refuses a space in its own path too
        settings = mpi.forwarded(environment) if ranks > 1 else []
        if not is_plain(folder) and _WORKING_FOLDER.exists():
            settings.append(f"PWD={_WORKING_FOLDER}")
        if settings:
            command = ["env", *settings, *command]
        if ranks > 1:
            command = [*mpi.launcher(environment), "-n", str(ranks), *command, "-parallel"]
            environment = mpi.settings() | environment

        with storage_errors(self._log):
            output = self._log.open("ab")  # so that it can be emptied before each task
        with output:
            try:
                return Guarded(command, folder, environment, output, serves=self._stays)
            except OSError as failure:
                raise self._error(
                    f"{program} could not be started: {failure}. The log is {self._log}"
                ) from failure


def failure_cause(status: int, output: str) -> str:
    """Why a program ended with `status`, as the rest of a sentence that starts with its name."""
    if message := _fatal_message(output):
        return f"failed: {message}"
    # Open MPI reports its rank's signal n as 128 + n, and MPICH names it.
    named = _SIGNAL.search(output)
    number = int(named[1]) if named else -status if status < 0 else status - 128
    if number in set(signal.Signals):
        hint = ", as happens when memory runs out" if number == signal.SIGKILL else ""
        return (
            f"was ended by signal {number} ({signal.Signals(number).name}: {signal.strsignal(number)}){hint}."
        )
    lines = [line.strip() for line in output.splitlines() if line.strip(" -\t")]
    if not lines:
        return f"ended with status {status} and no output."
    return f"ended with status {status} after this output:" + "".join(f"\n    {line}" for line in lines[-6:])


def _fatal_message(output: str) -> str:
    """The FOAM FATAL message, without the place in the C++ source."""
    messages = [found[1] for found in _FATAL.finditer(output)]
    # Ranks write at the same time: take the message into which the fewest others have written.
    for message in sorted(messages, key=lambda text: len(set(_RANK.findall(text)))):
        lines = [line.strip() for line in _RANK.sub("", message).splitlines() if line.strip()]
        if lines:
            return "\n    ".join(list(dict.fromkeys(lines))[:20])
    return ""


def _wait_for_own_signal(status: int) -> None:
    """A batch system signals every process of a job, and may reach the solver before Python."""
    if status in (-signal.SIGTERM, signal.SIGTERM, 128 + signal.SIGTERM):
        time.sleep(0.5)
    raise_if_interrupted()


def _tail(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _LOG_TAIL_BYTES))
        return file.read().decode(errors="replace")
