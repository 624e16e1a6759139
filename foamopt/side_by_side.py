"""Does independent work at the same time, with the results, the log and the error of doing it in turn."""

import gc
import logging
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from typing import TypeVar

from foamopt.errors import FoamoptError, Interrupted
from foamopt.notices import holding_log, release_log
from foamopt.signals import called_off_by, raise_if_interrupted

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_POLL_SECONDS = 0.005


def side_by_side(
    work: Callable[[_Item], _Result], items: Iterable[_Item], workers: int, *, forked: bool = False
) -> list[_Result]:
    """Return `[work(item) for item in items]`, working on up to `workers` items at once.

    Threads serve for work that waits for a solver; two must not use one evaluator at once. Work that keeps
    Python busy is `forked`: it then changes nothing here, its log is lost, and its result must pickle.
    The first error in the items' order is raised, once the work on the others has been ended.
    """
    tasks = [partial(work, item) for item in items]
    # Other systems' own libraries do not survive a fork.
    if min(workers, len(tasks)) <= 1 or (forked and sys.platform != "linux"):
        return [task() for task in tasks]
    with _threads(workers) as start:
        results = [start(partial(_in_child, task) if forked else task) for task in tasks]
        return [result() for result in results]


@contextmanager
def in_background(task: Callable[[], _Result]) -> Iterator[Callable[[], _Result]]:
    """Start the task, and yield a function that waits for its result. Leaving the block ends the task."""
    with _threads(1) as start:
        yield start(task)


@contextmanager
def _threads(workers: int) -> Iterator[Callable[[Callable[[], _Result]], Callable[[], _Result]]]:
    pool, is_over = ThreadPoolExecutor(workers), threading.Event()

    def start(task: Callable[[], _Result]) -> Callable[[], _Result]:
        records: list[logging.LogRecord] = []

        def carry_out() -> _Result:
            with holding_log(records), called_off_by(is_over):
                return task()

        def result() -> _Result:
            future.exception()
            release_log(records)
            return future.result()

        future = pool.submit(copy_context().run, carry_out)
        return result

    try:
        yield start
    finally:
        is_over.set()
        pool.shutdown(cancel_futures=True)


def _in_child(task: Callable[[], _Result]) -> _Result:
    # A pool's idle workers, or a child at a full pipe, would outlive a killed parent and keep its locks.
    with tempfile.TemporaryFile() as file:
        if (child := os.fork()) == 0:
            try:
                gc.disable()  # the finalisers of the parent's garbage are the parent's to run
                try:
                    outcome: object = task()
                except Interrupted:
                    raise
                except Exception as error:
                    outcome = error
                pickle.dump(outcome, file)
                file.flush()
                os._exit(0)
            finally:
                os._exit(1)
        if status := _wait_for(child):
            raise FoamoptError(f"a process of foamopt's own ended with status {status}; try --np 1.")
        file.seek(0)
        result: _Result = pickle.load(file)
    if isinstance(result, Exception):
        raise result
    return result


def _wait_for(child: int) -> int:
    while not (ended := os.waitpid(child, os.WNOHANG))[0]:
        try:
            time.sleep(_POLL_SECONDS)
            raise_if_interrupted()
        except BaseException:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            raise
    return os.waitstatus_to_exitcode(ended[1])
