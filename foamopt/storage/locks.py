"""File locks that the system releases when their holder dies, however it dies."""

import fcntl
import logging
from contextlib import suppress
from typing import IO, Any

_log = logging.getLogger("foamopt")


def lock(file: IO[Any], *, wait: bool) -> bool:
    """Lock `file` until it is closed. Returns False on a file system that has no locks.

    Raises BlockingIOError if the lock is taken and `wait` is false.
    """
    try:
        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        raise
    except OSError as error:
        _log.warning(
            "cannot lock %s (%s): another foamopt there would go unnoticed", file.name, error.strerror
        )
        return False
    return True


def unlock(file: IO[Any]) -> None:
    """Closing the file is not enough while a child that has just been forked has it open too."""
    with suppress(OSError):
        fcntl.flock(file, fcntl.LOCK_UN)
