"""Turns the signals that ask a program to stop into the exception `Interrupted`."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from foamopt.errors import Interrupted

_received: list[int] = []
_call_offs: ContextVar[tuple[threading.Event, ...]] = ContextVar("call_offs", default=())


class CalledOff(BaseException):
    """Nobody waits for this thread's work any longer. No handler of failed solves may take it for one."""


@contextmanager
def interruptible() -> Iterator[None]:
    """Within this block SIGINT, SIGTERM and SIGHUP raise `Interrupted` in the main thread.

    Only the first signal raises, so that a second cannot break the clean-up. Blocks may be nested.
    Outside the main thread this does nothing, since Python sets handlers only there.
    """
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) is _stop:
        yield
        return
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as nohup leaves it
        numbers.append(signal.SIGHUP)
    previous = {number: signal.signal(number, _stop) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        _received.clear()


@contextmanager
def called_off_by(event: threading.Event) -> Iterator[None]:
    """Within this block `raise_if_interrupted` raises `CalledOff` once the event is set."""
    token = _call_offs.set((*_call_offs.get(), event))
    try:
        yield
    finally:
        _call_offs.reset(token)


def raise_if_interrupted() -> None:
    """Raise `Interrupted` if a signal has arrived: for worker threads, which handlers never run in."""
    for number in _received[:1]:
        raise Interrupted(number)
    if any(event.is_set() for event in _call_offs.get()):
        raise CalledOff


def _stop(number: int, _frame: FrameType | None) -> None:
    if not _received:
        _received.append(number)
        raise Interrupted(number)
