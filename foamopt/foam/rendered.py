"""The folder of a rendered case is made anew by each command. What a user has changed in it is kept."""

import hashlib
import itertools
import json
import logging
import re
import shutil
from contextlib import suppress
from pathlib import Path

from foamopt.errors import InputError

log = logging.getLogger("foamopt")

_MARK, _DIGESTS = ".rendered-by-foamopt", ".rendered-files"
# What solves write or replace later; and the mesh, which is large.
_OF_SOLVES = re.compile(
    r"\.rendered.*|log\..*|trajectory|processor\d+|postProcessing|(?!0$)[0-9][0-9.e+-]*|system/heldSteps"
    r"|0/(rho\..*|sensitivity\..*)|constant/polyMesh"
)


def note_rendered(folder: Path) -> None:
    (folder / _DIGESTS).write_text(json.dumps(_digests(folder)))


def _digests(folder: Path, part: str = "") -> dict[str, str]:
    found: dict[str, str] = {}
    for path in sorted((folder / part).iterdir()):
        if _OF_SOLVES.fullmatch(name := f"{part}{path.name}"):
            continue
        if name in ("0", "constant", "system"):
            found |= _digests(folder, f"{name}/")
        else:
            found[name] = hashlib.sha1(path.read_bytes()).hexdigest() if path.is_file() else "folder"
    return found


def _keep_changes(root: Path) -> None:
    changed = []
    for record in (*root.glob(_DIGESTS), *root.glob(f"*/{_DIGESTS}")):
        with suppress(ValueError):
            rendered, folder = json.loads(record.read_bytes()), record.parent
            changed += [
                folder / name for name, digest in _digests(folder).items() if rendered.get(name) != digest
            ]
        record.unlink()
    if not changed:
        return
    kept = next(path for n in itertools.count(1) if not (path := root.with_name(f"edited.{n}")).exists())
    for path in changed:
        (target := kept / path.relative_to(root)).parent.mkdir(parents=True, exist_ok=True)
        path.rename(target)
    log.warning(
        "the rendered case %s was edited (%s), but is made anew by each command. Those files are now in %s. "
        "Such changes belong in the case's own system/flowDict or constant/materialProperties.",
        *(root, ", ".join(str(path.relative_to(root)) for path in changed[:6]), kept),
    )


def mark_of(root: Path) -> Path:
    """Make the folder, unless it is somebody else's, and return the file that marks it as foamopt's."""
    mark = root / _MARK
    if root.exists() and not mark.exists() and (root.is_file() or any(root.iterdir())):
        raise InputError(f"{root} was not written by foamopt, which would replace it. Choose another folder.")
    root.mkdir(parents=True, exist_ok=True)
    mark.touch()
    return mark


def claim(root: Path) -> None:
    """Empty a folder that has the mark."""
    _keep_changes(root)
    # The mark stays throughout, so that a run killed here can still claim the folder.
    for path in set(root.iterdir()) - {root / _MARK}:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
