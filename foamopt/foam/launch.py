"""Launches an OpenFOAM program in a case, and says why if it fails."""

import os
import re
import shutil
import signal
import time
from collections.abc import Sequence
from pathlib import Path

from foamopt.errors import PrerequisiteError, SolverError
from foamopt.foam import mpi
from foamopt.foam.build import Toolchain
from foamopt.foam.cache import is_plain
from foamopt.foam.process import Usage, run_guarded
from foamopt.signals import raise_if_interrupted
from foamopt.storage.files import disk_full, has_room, storage_errors

__all__ = ["Usage", "launch"]

# OpenFOAM refuses spaces and quotes in a path, and expands "$" in it. It takes the working folder's name
# from PWD, and this name for that folder has none of them and holds on every node.
_WORKING_FOLDER = Path("/proc/self/cwd")
_LOG_TAIL_BYTES = 1 << 16
_RANK = re.compile(r"\[\d+\] ")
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
    folder = case_folder.resolve()
    environment = dict(toolchain.environment)
    if not shutil.which(program, path=environment.get("PATH")):
        raise PrerequisiteError(f"{program} is not on the PATH. Run `foamopt doctor` to see what is missing.")
    command = [program, *arguments]  # by name: OpenFOAM refuses a space in its own path too
    settings = mpi.forwarded(environment) if ranks > 1 else []
    if not is_plain(folder) and _WORKING_FOLDER.exists():
        settings.append(f"PWD={_WORKING_FOLDER}")
    if settings:
        command = ["env", *settings, *command]
    if ranks > 1:
        command = [*mpi.launcher(environment), "-n", str(ranks), *command, "-parallel"]
        environment = mpi.settings() | environment

    log = folder / f"log.{Path(program).name}"
    with storage_errors(log):
        output = log.open("wb")
    with output:
        try:
            status, usage = run_guarded(command, folder, environment, output)
        except OSError as failure:
            raise error(f"{program} could not be started: {failure}. The log is {log}") from failure

    if status != 0:
        _wait_for_own_signal(status)
    # OpenFOAM does not check every write, so it can end well with its files cut short.
    if (status != 0 or shutil.disk_usage(folder).free < _LOG_TAIL_BYTES) and not has_room(folder):
        raise disk_full(folder)
    if status != 0:
        raise error(f"{program} {failure_cause(status, _tail(log))}\nThe log is {log}")
    return usage


def failure_cause(status: int, output: str) -> str:
    """Why a program ended with `status`, as the rest of a sentence that starts with its name."""
    if message := _fatal_message(output):
        return f"failed: {message}"
    # A launcher reports its rank's signal n as 128 + n.
    number = -status if status < 0 else status - 128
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
    if status in (-signal.SIGTERM, 128 + signal.SIGTERM):
        time.sleep(0.5)
    raise_if_interrupted()


def _tail(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _LOG_TAIL_BYTES))
        return file.read().decode(errors="replace")
