"""Keeps the warnings of a command, so that they stay with its results."""

import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_log = logging.getLogger("foamopt")
_held: ContextVar[list[logging.LogRecord] | None] = ContextVar("held", default=None)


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


def _hold(record: logging.LogRecord) -> bool:
    if (records := _held.get()) is not None:
        records.append(record)
    return records is None


_log.filters.insert(0, _hold)


@contextmanager
def holding_log(records: list[logging.LogRecord]) -> Iterator[None]:
    """Put what this thread logs into `records`, and pass none of it on."""
    token = _held.set(records)
    try:
        yield
    finally:
        _held.reset(token)


def release_log(records: list[logging.LogRecord]) -> None:
    while records:
        _log.handle(records.pop(0))


def quietly() -> AbstractContextManager[None]:
    """For solves of our own choosing, whose meshes would repeat the case's warnings in other words."""
    return holding_log([])
