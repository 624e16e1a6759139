"""The last two states of a run."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from foamopt.errors import InputError
from foamopt.storage.archive import read_archive, write_archive
from foamopt.storage.files import storage_errors

log = logging.getLogger("foamopt")

FORMAT = 3  # commands/run/earlier_checkpoints.py migrates formats 1 and 2


class Checkpoint:
    def __init__(self, folder: Path) -> None:
        self._latest = folder / "checkpoint.npz"
        self._previous = folder / "checkpoint.previous.npz"
        self._next = folder / "checkpoint.next.npz"

    def save(self, state: Mapping[str, Any]) -> None:
        """Neither stored state is touched until the new one is whole on the disk."""
        write_archive(self._next, {"format": FORMAT, "state": state})
        with storage_errors(self._latest):
            if self._latest.exists():
                self._latest.replace(self._previous)
            self._next.replace(self._latest)

    def load(self) -> dict[str, Any] | None:
        """The newest state that is whole, or None if the folder has none."""
        present = [path for path in (self._latest, self._previous) if path.exists()]
        for path in present:
            if (entries := read_archive(path)) is None:
                continue
            if entries.get("format") not in range(1, FORMAT + 1):
                raise InputError(
                    f"{path} has format {entries.get('format')}, and this foamopt reads up to {FORMAT}. "
                    "Continue with the version that wrote it, or start again with --fresh."
                )
            if path != present[0]:
                log.warning("%s is damaged; continuing from the checkpoint before it.", present[0])
                present[0].unlink()  # or the next save would put it in the good one's place
            return dict(entries["state"])
        if present:
            raise InputError(
                f"{present[0]} is damaged, and there is no whole checkpoint before it. Start again with "
                "--fresh, and add --start design.npz to keep a design."
            )
        return None

    def clear(self) -> None:
        for path in (self._previous, self._latest, self._next):
            path.unlink(missing_ok=True)
