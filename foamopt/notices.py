"""Keeps the warnings of a command, so that they stay with its results."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

_log = logging.getLogger("foamopt")


class _Keeper(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self.texts: dict[str, None] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        """Each load case and each mesh may give the same warning, which is passed on once."""
        if record.levelno < logging.WARNING:
            return True
        is_new = (text := record.getMessage()) not in self.texts
        self.texts[text] = None
        return is_new


@contextmanager
def keeping_warnings() -> Iterator[None]:
    """Also a decorator. Within another such block it does nothing."""
    if any(isinstance(one, _Keeper) for one in _log.filters):
        yield
        return
    _log.addFilter(keeper := _Keeper())
    try:
        yield
    finally:
        _log.removeFilter(keeper)


def kept_warnings() -> list[str]:
    return [text for one in _log.filters if isinstance(one, _Keeper) for text in one.texts]


@contextmanager
def quietly() -> Iterator[None]:
    """For solves of our own choosing, whose meshes would repeat the case's warnings in other words."""

    def drop(_: logging.LogRecord) -> bool:
        return False

    _log.filters.insert(0, drop)
    try:
        yield
    finally:
        _log.removeFilter(drop)
