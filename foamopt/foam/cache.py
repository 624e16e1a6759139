"""The user's cache: folders that are made once, and appear whole or not at all."""

import logging
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from foamopt.errors import PrerequisiteError
from foamopt.foam.process import run_guarded
from foamopt.storage.files import DISK_FULL, disk_full, has_room
from foamopt.storage.locks import lock

_log = logging.getLogger("foamopt")


def make_once(folder: Path, make: Callable[[Path], None], is_whole: Callable[[Path], bool]) -> None:
    """Unless `folder` is whole, have `make` fill a new folder and rename that. Rivals wait their turn."""
    if is_whole(folder):
        return
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with _turn(folder) as alone:
            if is_whole(folder):
                return
            prefix = f"{folder.name}.unfinished-"
            if alone:
                for abandoned in [folder, *folder.parent.glob(f"{prefix}*")]:
                    shutil.rmtree(abandoned, ignore_errors=True)
            with tempfile.TemporaryDirectory(prefix=prefix, dir=folder.parent) as staging:
                unfinished = Path(staging, "new")
                unfinished.mkdir()
                make(unfinished)
                if not is_whole(folder):
                    unfinished.rename(folder)
    except OSError as error:
        if error.errno in DISK_FULL:
            raise disk_full(folder) from error
        raise PrerequisiteError(
            f"cannot build in {folder.parent}: {error}. Set FOAMOPT_CACHE to a folder that you can write to."
        ) from error


def run_step(command: Sequence[str], folder: Path, environment: Mapping[str, str], log: Path) -> bool:
    """Run one step of a build, with its output added to `log`. Returns whether it succeeded."""
    with log.open("ab") as output:
        status, _ = run_guarded(command, folder, {**environment, "LC_ALL": "C"}, output)
    if status != 0 and (not has_room(folder) or b"No space left on device" in log.read_bytes()):
        raise disk_full(log.parent)
    return status == 0


def is_plain(path: Path) -> bool:
    """Whether make and OpenFOAM can both take this path as it is."""
    return re.fullmatch(r"[A-Za-z0-9_./+-]+", str(path)) is not None


@contextmanager
def plain_name(folder: Path) -> Iterator[Path]:
    """`folder`, or a link to it if its path has characters that make cannot handle."""
    if is_plain(folder):
        yield folder
        return
    base = tempfile.gettempdir()
    with tempfile.TemporaryDirectory(
        prefix="foamopt-", dir=base if is_plain(Path(base)) else "/tmp"
    ) as links:
        link = Path(links, "folder")
        link.symlink_to(folder)
        yield link


@contextmanager
def _turn(folder: Path) -> Iterator[bool]:
    with folder.with_name(f"{folder.name}.lock").open("ab") as file:
        try:
            alone = lock(file, wait=False)
        except BlockingIOError:
            _log.info("Waiting for another foamopt, which is building %s", folder)
            alone = lock(file, wait=True)
        yield alone
