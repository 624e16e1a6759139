"""Files that are written whole or not at all."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from foamopt.errors import StorageError

DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
_UNFINISHED = ".foamopt-unfinished"


def write_whole(path: Path, data: bytes | str) -> None:
    """Replace `path` by `data`. After any failure, even a power cut, it is the old file or the new."""
    unfinished = path.with_name(f".{secrets.token_hex(6)}{_UNFINISHED}")
    with storage_errors(path):
        try:
            with unfinished.open("xb") as file:
                file.write(data.encode(errors="surrogateescape") if isinstance(data, str) else data)
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(path)
        except BaseException:
            with suppress(OSError):
                unfinished.unlink()
            raise


def remove_unfinished(folder: Path) -> None:
    """Remove what a killed `write_whole` left in `folder`."""
    for path in folder.glob(f".*{_UNFINISHED}"):
        path.unlink(missing_ok=True)


@contextmanager
def storage_errors(path: Path) -> Iterator[None]:
    """Turn an OSError from writing at or under `path` into a StorageError."""
    try:
        yield
    except OSError as error:
        if error.errno in DISK_FULL:
            raise disk_full(path) from error
        raise StorageError(f"cannot write {path}: {error.strerror or error}") from error


def disk_full(path: Path) -> StorageError:
    return StorageError(
        f"cannot write {path}: the disk is full, or your quota is used up. "
        "Free some space and run the same command again."
    )


def has_room(folder: Path) -> bool:
    """Whether a little can still be written in `folder`. Trying it sees quotas, which free space does not."""
    probe = folder / f".{secrets.token_hex(6)}{_UNFINISHED}"
    try:
        with probe.open("xb") as file:
            file.write(os.urandom(1 << 18))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        return error.errno not in DISK_FULL
    finally:
        with suppress(OSError):
            probe.unlink()
    return True
