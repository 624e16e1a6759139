"""The results folder of a command: claimed, locked, and safe for files that are not foamopt's."""

import json
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from foamopt.case.model import Case
from foamopt.errors import InputError
from foamopt.storage.files import DISK_FULL, disk_full, remove_unfinished, storage_errors
from foamopt.storage.locks import lock

# This file marks a folder as foamopt's, and carries the lock.
MARKER = ".foamopt"
_FORMAT = 1
# Results are folders and files of these kinds. Anything else, such as a log or notes, is never touched.
RESULT_SUFFIXES = frozenset({".csv", ".html", ".json", ".npz", ".png", ".pvd", ".stl", ".vtu"})


def results_path(case_folder: Path, command: str, out: str | Path | None) -> Path:
    """Where the results of `command` are, whether or not they exist yet."""
    return (case_folder / "results" / command if out is None else Path(out).expanduser()).resolve()


@contextmanager
def results_folder(case_folder: Path, command: str, out: str | Path | None) -> Iterator[Path]:
    """Create the results folder and hold it for this process alone.

    A command that adds to another's results, such as `report`, gives that other's name as `command`.
    """
    folder = results_path(case_folder, command, out)
    _refuse_case(folder, case_folder.resolve())
    with _open_marker(folder) as marker:
        try:
            lock(marker, wait=False)
        except BlockingIOError:
            holder = _read(marker)
            who = f" (process {holder.get('process')} on {holder.get('host')})" if holder else ""
            raise InputError(
                f"{folder} is in use by another foamopt{who}. "
                "Wait for it to end, or choose another folder with --out."
            ) from None
        _refuse_optimisation(folder, marker, command)
        with storage_errors(folder):
            remove_unfinished(folder)
            _write(marker, command)
        yield folder


def check_folder(case_folder: Path, command: str, out: str | Path | None) -> Path:
    """Refuse a folder that `results_folder` would refuse for what it holds, and change nothing."""
    folder = results_path(case_folder, command, out)
    _refuse_case(folder, case_folder.resolve())
    with suppress(OSError):
        _refuse_foreign_files(folder)
        with (folder / MARKER).open("rb") as marker:
            _refuse_optimisation(folder, marker, command)
    return folder


def shared_folder(case_folder: Path, command: str, out: str | Path | None) -> None:
    """Create the results folder without holding it, for processes that each work in a folder within it."""
    _open_marker(check_folder(case_folder, command, out)).close()


def _refuse_optimisation(folder: Path, marker: IO[bytes], command: str) -> None:
    if _read(marker).get("command") == "run" != command:
        raise InputError(
            f"{folder} holds an optimisation, whose results `{command}` would overwrite. "
            "Choose another folder with --out."
        )


def _refuse_foreign_files(folder: Path) -> None:
    # Listed before the marker is looked for: a rival that starts now writes its marker first.
    at_risk = sorted(entry.name for entry in folder.glob("[!.]*") if _could_be_replaced(entry))
    if at_risk and not (folder / MARKER).is_file():
        names = ", ".join(at_risk[:3]) + (", ..." if len(at_risk) > 3 else "")
        raise InputError(
            f"{folder} holds files that foamopt did not write ({names}), and results could replace them. "
            f"Nothing was changed. Choose a new or empty folder, such as --out {folder / 'foamopt'}"
        )


def _refuse_case(folder: Path, case_folder: Path) -> None:
    in_case = any(folder.is_relative_to(case_folder / part) for part in ("system", "constant"))
    if in_case or folder == case_folder or case_folder.is_relative_to(folder / "openfoam"):
        raise InputError(
            f"results in {folder} would be mixed with the files of the case {case_folder}. "
            "Choose another folder with --out."
        )


def _open_marker(folder: Path) -> IO[bytes]:
    marker = folder / MARKER
    try:
        _refuse_foreign_files(folder)
        folder.mkdir(parents=True, exist_ok=True)
        marker.touch()
        return marker.open("r+b", buffering=0)
    except (FileExistsError, NotADirectoryError):
        raise InputError(
            f"{folder} cannot be a folder: a file is in the way. Choose another --out."
        ) from None
    except OSError as error:
        if error.errno not in DISK_FULL:
            raise InputError(
                f"cannot keep results in {folder}: {error.strerror}. Choose another folder with --out."
            ) from None
        raise disk_full(folder) from error


def _could_be_replaced(entry: Path) -> bool:
    return entry.is_dir() or entry.name == "openfoam" or entry.suffix.lower() in RESULT_SUFFIXES


def _read(marker: IO[bytes]) -> dict[str, Any]:
    marker.seek(0)
    try:
        content = json.loads(marker.read())
    except ValueError:
        return {}
    return content if isinstance(content, dict) else {}


def _write(marker: IO[bytes], command: str) -> None:
    """In place, because the lock belongs to this very file."""
    content = {"format": _FORMAT, "command": command, "host": socket.gethostname(), "process": os.getpid()}
    marker.seek(0)
    marker.write(json.dumps(content).encode() + b"\n")
    marker.truncate()


def keep_starts(case: Case, folder: Path) -> None:
    starts = (
        case.folder / (flow.initial.text or "") for flow in case.load_cases if flow.initial.type == "from"
    )
    if any(start.resolve() == folder.resolve() for start in starts):
        raise InputError(f"{folder} is what initial.from starts from, and would be replaced. Give --out.")
